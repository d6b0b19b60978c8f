"""The equation of state of a campaign."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from sonotherm.campaign.exclusions import is_excluded
from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.core.constants import ATMOSPHERE, ZERO_CELSIUS
from sonotherm.core.findings import counted, dump_findings, note, warning
from sonotherm.core.levels import pressure_tolerance
from sonotherm.core.quantities import HIGHEST_AMBIENT, PRESSURE, TEMPERATURE, state_label
from sonotherm.core.versions import HELMHOLTZ_STEPS_IN
from sonotherm.formats.netcdf.results import attributes
from sonotherm.formats.netcdf.uncertain import read_uncertain
from sonotherm.surfaces.region import Region
from sonotherm.surfaces.storage import surface_or_none
from sonotherm.surfaces.surface import Surface
from sonotherm.thermodynamics.acoustic_state import can_integrate
from sonotherm.thermodynamics.helmholtz.advice import further_measurements
from sonotherm.thermodynamics.helmholtz.data import FITTED, Data, DataSet
from sonotherm.thermodynamics.helmholtz.diagnosis import contradictions, left_to_the_prior
from sonotherm.thermodynamics.helmholtz.equation import HELMHOLTZ, EquationOfState, equation_dataset
from sonotherm.thermodynamics.helmholtz.fitting import LEAST_SCATTER, HelmholtzFit, fit_helmholtz
from sonotherm.thermodynamics.sample_state import campaign_nodes
from sonotherm.uncertainty.coverage import Coverage
from sonotherm.uncertainty.inputs import type_b
from sonotherm.uncertainty.least_squares import FitRefused

STANDARD_TEMPERATURE = ZERO_CELSIUS + 25
TITLE = "equation of state"


def fit_equation_of_state(campaign: Campaign, earlier: Mapping[str, xr.Dataset], coverage: Coverage) -> xr.Dataset:
    """If there is no equation, the result says why."""
    surfaces = {name: surface for name in FITTED if (surface := surface_or_none(earlier.get(f"fits/{name}")))}
    is_asked_for = campaign.settings.thermodynamics.method == HELMHOLTZ
    if not is_asked_for and (campaign.defaults < HELMHOLTZ_STEPS_IN or can_integrate(surfaces)):
        return xr.Dataset(attrs={"title": TITLE, "refusal": "the campaign uses another method"})
    sets = [
        one for name in FITTED if f"points/{name}" in earlier for one in _data_sets(name, earlier[f"points/{name}"])
    ]
    try:
        if not sets:
            raise FitRefused("no speed of sound, density or heat capacity is usable", "Add some, or see their flags")
        fit = fit_helmholtz(data := Data.joined(sets))
    except FitRefused as refusal:
        finding = (warning if is_asked_for else note)(f"There is no equation of state: {refusal}")
        return xr.Dataset(attrs={"title": TITLE, "refusal": refusal.cause, "findings": dump_findings([finding])})

    equation = EquationOfState(fit.domain, fit.coefficients, Region.around(data.pressure, data.temperature))
    reference = _reference_state(campaign, equation.region, data)
    equation = equation.counted_from(*reference)
    u = _u_of_points(data, fit, surfaces)
    text = (
        f"Every thermodynamic property comes from one equation of state through {counted(len(u), 'point')}. Enthalpy "
        f"and entropy count from {state_label(*reference)}."
    )
    if not is_asked_for:
        text += (
            " The acoustic method cannot start, so its keys have no effect. Set thermodynamics.method: helmholtz for "
            "the equation's figure and tables."
        )
    findings = [*contradictions(data, fit, 2 * u), *left_to_the_prior(equation, data), note(text)]
    nodes = campaign_nodes(campaign, [(one.pressure, one.temperature) for one in sets])
    dataset = equation_dataset(equation, coverage).assign(_residual_variables(data, fit, u, coverage))
    dataset.update(
        further_measurements(equation, data, fit.scatter, *nodes, partial(is_excluded, campaign.settings, HELMHOLTZ))
    )
    return dataset.assign_attrs(
        title=TITLE,
        reference_pressure=reference[0],
        reference_temperature=reference[1],
        findings=dump_findings(findings),
    )


def _data_sets(quantity: str, points: xr.Dataset) -> list[DataSet]:
    values, used, names = read_uncertain(points, quantity), points["used"].values != 0, points["data_set"].values
    return [
        DataSet(quantity, name, points["pressure"].values[own], points["temperature"].values[own], values.subset(own))
        for name in dict.fromkeys(names[used])
        for own in [used & (names == name)]
    ]


def _reference_state(campaign: Campaign, region: Region, data: Data) -> tuple[float, float]:
    """As stated; or one atmosphere and 25 °C, if measured; or the point of the lowest isobar nearest to that."""
    if stated := campaign.settings.thermodynamics.reference_state:
        if not region.contains(np.array(stated.p), np.array(stated.T)):
            cause = f"{state_label(stated.p, stated.T)} is outside the measured region"
            raise campaign.document.fault("thermodynamics.reference_state", cause, "Choose a state inside it")
        return stated.p, stated.T
    lowest = np.flatnonzero(data.pressure <= data.pressure.min() + pressure_tolerance(data.pressure))
    if data.pressure.min() < HIGHEST_AMBIENT and region.contains(np.array(ATMOSPHERE), np.array(STANDARD_TEMPERATURE)):
        return ATMOSPHERE, STANDARD_TEMPERATURE
    nearest = lowest[np.abs(data.temperature[lowest] - STANDARD_TEMPERATURE).argmin()]
    return float(f"{data.pressure[nearest]:.4g}"), round(float(data.temperature[nearest]), 2)


def _u_of_points(data: Data, fit: HelmholtzFit, surfaces: Mapping[str, Surface]) -> Array:
    """Relative: the stated uncertainty, and the scatter that a set shows about its own quantity's surface too.

    Scatter about the equation alone is misfit, and must not excuse itself.
    """
    u = np.array(data.logarithms.u)
    for number, one in enumerate(data.sets):
        own, surface = data.set_of_point == number, surfaces.get(one.quantity)
        scatter = 0.0 if u[own].all() else fit.scatter[number]
        if surface:
            scatter = min(fit.scatter[number], surface.statistics.sigma / np.median(one.values.value))
        u[own] = np.hypot(u[own], max(scatter, LEAST_SCATTER))
    return u


def _residual_variables(data: Data, fit: HelmholtzFit, u: Array, coverage: Coverage) -> dict[str, Any]:
    in_u = fit.residuals / coverage.expand(type_b("point", 0 * u, u))
    percent = {"units": "percent"}
    return {
        "pressure": ("point", data.pressure, attributes(PRESSURE)),
        "temperature": ("point", data.temperature, attributes(TEMPERATURE)),
        "set_of_point": ("point", data.set_of_point.astype(np.int32), {"long_name": "index of the point's data set"}),
        "deviation": (
            "point",
            -100 * np.expm1(-fit.residuals),
            {"long_name": "measured minus fitted, over measured", **percent},
        ),
        "residual_in_u": (
            "point",
            in_u,
            {"long_name": "that in units of the point's expanded uncertainty", "units": "1"},
        ),
        "set_name": ("set", np.array([one.name for one in data.sets], dtype=object), {"long_name": "data set"}),
        "set_quantity": (
            "set",
            np.array([one.quantity for one in data.sets], dtype=object),
            {"long_name": "its quantity"},
        ),
        "set_scatter": (
            "set",
            100 * fit.scatter,
            {"long_name": "its scatter beyond its random uncertainty", **percent},
        ),
    }
