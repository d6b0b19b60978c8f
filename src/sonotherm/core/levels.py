"""Grouping points into isotherms and isobars, although no two readings are quite equal."""

import numpy as np

from sonotherm.core.arrays import Array

WIDEST_ISOTHERM = 3.0  # K; compression warms a sample by a kelvin or two


def temperature_tolerance(temperature: Array) -> float:
    return float(np.clip(0.02 * np.ptp(temperature), 0.3, 1.0))


def pressure_tolerance(pressure: Array) -> float:
    return float(max(2e4, 0.005 * np.abs(pressure).max()))


def isotherms(temperature: Array) -> Array:
    """The number of each point's isotherm, counted from the coldest."""
    return _levels(temperature, temperature_tolerance(temperature), WIDEST_ISOTHERM)


def isobars(pressure: Array) -> Array:
    return _levels(pressure, pressure_tolerance(pressure), 3 * pressure_tolerance(pressure))


def states(pressure: Array, temperature: Array) -> Array:
    """The number of each point's state. Repeats share one: they agree more closely than an isobar need."""
    isotherm = isotherms(temperature)
    margin = np.abs(pressure).max() * 1e-3 + 1e3
    order = np.lexsort((pressure, isotherm))
    ordered = pressure[order]
    is_new = (np.diff(ordered, prepend=-np.inf) > margin) | (np.diff(isotherm[order], prepend=-1) != 0)
    start = ordered[np.maximum.accumulate(np.where(is_new, np.arange(len(order)), 0))]
    is_new |= np.diff(np.floor((ordered - start) / (3 * margin)), prepend=-1) != 0
    level = np.empty(len(order), dtype=int)
    level[order] = np.cumsum(is_new) - 1
    return level


def nominal_temperatures(temperature: Array, level: Array) -> Array:
    """The isotherms' temperatures: their means, or the nearest multiple of 0.05 K within the readings' scatter."""
    means = level_means(temperature, level)
    spread, rounded = np.sqrt(level_means((temperature - means[level]) ** 2, level)), np.round(means * 20) / 20
    return np.where(np.abs(rounded - means) <= spread, rounded, means.round(2))


def independent_levels(pressure: Array, temperature: Array) -> tuple[int, int]:
    """The numbers of isobars and of isotherms. A temperature that merely follows the pressure makes one isotherm."""
    bars, therms = int(isobars(pressure).max()) + 1, int(isotherms(temperature).max()) + 1
    if min(bars, therms) > 1 and (degree := min(3, bars - 1, len(pressure) // 2 - 1)) > 0:
        trend = np.polynomial.Polynomial.fit(pressure, temperature, degree)
        if np.abs(temperature - trend(pressure)).max() < temperature_tolerance(temperature) / 2:
            return bars, 1
    return bars, therms


def level_means(values: Array, level: Array) -> Array:
    return np.bincount(level, values) / np.bincount(level)


def snapped(pressure: Array, temperature: Array) -> tuple[Array, Array]:
    """The points moved onto their levels. Jitter in the readings must not pass for information."""
    bars, therms = isobars(pressure), isotherms(temperature)
    return level_means(pressure, bars)[bars], level_means(temperature, therms)[therms]


def _levels(values: Array, tolerance: float, widest: float) -> Array:
    """A level ends at a gap wider than `tolerance`; a continuous sweep is cut into pieces."""
    distinct, position = np.unique(values, return_inverse=True)
    group = np.cumsum(np.diff(distinct, prepend=-np.inf) > tolerance) - 1
    start = distinct[np.searchsorted(group, group)]
    piece = np.floor((distinct - start) / widest)
    is_new = (np.diff(group, prepend=-1) != 0) | (np.diff(piece, prepend=-1) != 0)
    return (np.cumsum(is_new) - 1)[position]
