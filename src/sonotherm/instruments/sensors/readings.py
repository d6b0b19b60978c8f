"""The pressure and the temperature that the sensors' readings stand for."""

from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Uncertain


def sensor_readings(campaign: Campaign, pressure: Array, temperature: Array) -> tuple[Uncertain, Uncertain]:
    readings = campaign.sources.readings
    return readings("sensors.pressure", pressure), readings("sensors.temperature", temperature)
