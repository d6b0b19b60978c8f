"""Which further measurement would shrink the uncertainties of α and cp the most.

The equation is linear in its errors, so the gain from a measurement is known before its values are.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from sonotherm.campaign.variation import States, over_the_range
from sonotherm.core.arrays import Array
from sonotherm.formats.netcdf.results import units
from sonotherm.thermodynamics.helmholtz.data import FITTED, Data
from sonotherm.thermodynamics.helmholtz.equation import EquationOfState
from sonotherm.thermodynamics.properties.table import ADVICE_TARGETS

POINTS = 5  # of a further isobar or isotherm
# Common and random relative uncertainty, assumed for a quantity that the campaign has not measured yet.
USUAL_UNCERTAINTIES = {"speed_of_sound": (5e-4, 1e-4), "heat_capacity": (1e-2, 2e-3)}


def further_measurements(
    equation: EquationOfState,
    data: Data,
    scatter: Array,
    pressures: Array,
    temperatures: Array,
    is_excluded: Callable[[Array, Array], Array],
) -> xr.Dataset:
    """For each quantity, the best further isobar or isotherm on this grid, and the share of U that it would leave."""
    columns = np.concatenate(list(equation.coefficients.shared.values())).T
    p, t = (
        x.ravel()
        for x in np.meshgrid(*(np.linspace(x.min(), x.max(), 2 * POINTS - 1) for x in (pressures, temperatures)))
    )
    inside = equation.region.contains(p, t) & ~is_excluded(p, t)
    lines = list(_lines(p[inside], t[inside]))
    if not lines:
        return xr.Dataset()
    targets = [field.responses @ columns for field in equation.fields(p[inside], t[inside], ADVICE_TARGETS).values()]
    best: list[tuple[Any, ...]] = []
    for quantity in FITTED:
        common, random, varies = _like_the_best_set(data, scatter, quantity)
        options: list[tuple[Any, ...]] = []
        for line in lines:
            field = equation.fields(*line, [quantity])[quantity]
            design = field.responses @ columns / field.values[:, None]
            shapes = over_the_range(States(*line)).shapes if varies else np.ones((1, POINTS))
            covariance = design @ design.T + common**2 * shapes.T @ shapes + random**2 * np.eye(POINTS)
            learnt = np.linalg.solve(np.linalg.cholesky(covariance), design)
            left = [np.sqrt(1 - np.sum((target @ learnt.T) ** 2) / np.sum(target**2)) for target in targets]
            options.append((quantity, *line, common, random, *left))
        best.append(min(options, key=lambda option: sum(option[-2:])))
    quantities, p, t, commons, randoms, *left = map(np.array, zip(*best, strict=True))
    along, number = ("advice", "advised_point"), {"units": "1"}
    return xr.Dataset(
        {
            "advised_quantity": ("advice", quantities.astype(object), {"long_name": "quantity to measure"}),
            "advised_pressure": (along, p, {"long_name": "pressure to measure at", **units("Pa")}),
            "advised_temperature": (along, t, {"long_name": "temperature to measure at", **units("K")}),
            "advised_u": ("advice", commons, {"long_name": "assumed common relative uncertainty", **number}),
            "advised_u_random": ("advice", randoms, {"long_name": "assumed random relative uncertainty", **number}),
            **{
                f"remaining_u_{name}": (
                    "advice",
                    share,
                    {"long_name": f"share of the rms u of {name} that remains", **number},
                )
                for name, share in zip(ADVICE_TARGETS, left, strict=True)
            },
        }
    )


def _lines(pressure: Array, temperature: Array) -> Iterator[tuple[Array, Array]]:
    """The first, middle and last isobar and isotherm among these nodes that have some length."""
    for fixed in (pressure, temperature):
        values, counts = np.unique(fixed, return_counts=True)
        long = values[counts >= POINTS]
        for value in np.unique(long[[0, len(long) // 2, -1]]) if len(long) else ():
            nodes = np.flatnonzero(fixed == value)
            chosen = nodes[np.linspace(0, len(nodes) - 1, POINTS).round().astype(int)]
            yield pressure[chosen], temperature[chosen]


def _like_the_best_set(data: Data, scatter: Array, quantity: str) -> tuple[float, float, bool]:
    """The common and the random relative uncertainty, and whether the common error varies with the state."""
    y, found = data.logarithms, []
    for number in (n for n, one in enumerate(data.sets) if one.quantity == quantity):
        own = y.subset(data.set_of_point == number)
        largest = max(own.shared.values(), key=np.linalg.norm, default=np.zeros((1, 1)))
        common, random = (
            np.sqrt(np.median(own.u**2 - own.u_random**2).clip(0)),
            np.hypot(np.median(own.u_random), scatter[number]),
        )
        found.append((float(common), float(random), bool(largest.any(axis=1).sum() > 1)))
    return min(found) if found else (*USUAL_UNCERTAINTIES[quantity], True)
