"""The pressure and the temperature that the sensors' readings stand for."""

from typing import TYPE_CHECKING

from sonotherm.campaign.load import Campaign
from sonotherm.campaign.variation import States
from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.propagation import propagate

if TYPE_CHECKING:
    from sonotherm.surfaces.surface import Surface


def sensor_readings(campaign: Campaign, pressure: Array, temperature: Array) -> tuple[Uncertain, Uncertain]:
    readings, at = campaign.sources.readings, States(pressure, temperature)
    return readings("sensors.pressure", pressure, at=at), readings("sensors.temperature", temperature, at=at)


def at_true_state(surface: "Surface", pressure: Uncertain, temperature: Uncertain) -> Uncertain:
    """A fitted quantity at the state that the cell really has, which the sensors know only so well."""
    nominal = surface.at(pressure.value, temperature.value)
    shift = propagate(surface.values, pressure, temperature)
    return propagate(lambda value, true: value * true / shift.value, nominal, shift)
