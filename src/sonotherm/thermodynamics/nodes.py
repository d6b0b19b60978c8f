"""The pressures and temperatures of the grid."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import isobars, isotherms, nominal_temperatures, pressure_tolerance
from sonotherm.thermodynamics.settings import MOST_GRID_POINTS, MOST_NODES, Axis, Grid, PressureAxis

PRESSURE_INTERVALS = 25  # at least; a round step gives up to 2.5 times as many
MOST_ISOTHERMS = 12
TEMPERATURE_POINTS = 9
FEWEST_ON_ISOTHERM, SHARE_OF_FULLEST = 3, 0.2  # points; an isotherm with fewer than both is a stray reading


class TooManyNodes(ValueError):
    pass


def grid_nodes(grid: Grid, pressure: Array, temperature: Array) -> tuple[Array, Array]:
    """As the campaign asks, or else spanning these measured states."""
    pressures = _asked(grid.p, pressure, PRESSURE_INTERVALS + 1)
    temperatures = _asked(grid.T, temperature, TEMPERATURE_POINTS)
    pressures = _round_pressures(pressure) if pressures is None else pressures
    temperatures = _measured_isotherms(temperature) if temperatures is None else temperatures
    if (nodes := len(pressures) * len(temperatures)) > MOST_NODES:
        raise TooManyNodes(f"the step between nodes gives {nodes} in all, over the limit of {MOST_NODES}")
    return pressures, temperatures


def _asked(axis: Axis, measured: Array, default_points: int) -> Array | None:
    if axis.values:
        return np.unique(axis.values)
    if (axis.start, axis.stop, axis.points, axis.step) == (None,) * 4:
        return None
    start = measured.min() if axis.start is None else axis.start
    stop = measured.max() if axis.stop is None else axis.stop
    if axis.step:
        # Pressures are round multiples, so that a start at one atmosphere does not offset them all.
        origin = 0.0 if isinstance(axis, PressureAxis) else start
        intervals = float(stop - start) / axis.step
        if abs(intervals) >= MOST_GRID_POINTS + 1:
            raise TooManyNodes(f"this step gives {abs(intervals) + 1:.6g} nodes, over the limit of {MOST_GRID_POINTS}")
        count = int(intervals) + 2
        between = origin + axis.step * (np.floor((start - origin) / axis.step) + np.arange(count))
        margin = axis.step / 100
        return np.unique([start, *between[(between > start + margin) & (between < stop - margin)], stop])
    return np.unique(np.linspace(start, stop, axis.points or default_points))


def _round_pressures(measured: Array) -> Array:
    if isobars(measured).max() == 0:
        return np.array([np.median(measured)])
    low, high = measured.min(), measured.max()
    rough = (high - low) / PRESSURE_INTERVALS
    decade = 10 ** np.floor(np.log10(rough))
    step = decade * max(multiple for multiple in (1, 2, 5) if multiple * decade <= rough * (1 + 1e-9))
    between = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    between = between[(between > low + step / 4) & (between < high - min(step / 4, pressure_tolerance(measured)))]
    return np.array([float(f"{low:.4g}"), *between, float(f"{high:.4g}")])


def _measured_isotherms(measured: Array) -> Array:
    level = isotherms(measured)
    if level.max() >= MOST_ISOTHERMS:
        return np.linspace(measured.min(), measured.max(), TEMPERATURE_POINTS).round(2)
    counts = np.bincount(level)
    return nominal_temperatures(measured, level)[counts >= min(FEWEST_ON_ISOTHERM, SHARE_OF_FULLEST * counts.max())]
