"""Which cycle a record needs to join its neighbours on the isotherm."""

import numpy as np

from sonotherm.arrays import Array
from sonotherm.fits.jumps import displaced, find_jumps
from sonotherm.fits.levels import isotherms

NEIGHBOURS = 3  # pressures on each side
MOST_CYCLES = 2
TOLERANCE = 0.2  # of the spacing between the candidates
SPEED_BY_TEMPERATURE = 4e-3  # relative, per K: as much as a liquid shows far from its critical point
SMALLEST_SPACING = 2e-3  # relative: twice the smallest jump that can be found


def continuous_delays(
    pressure: Array, temperature: Array, delay: Array, spacing: Array, good: Array, ambiguous: Array
) -> Array:
    """The delay that each record should have, or NaN where it is right already or cannot be told.

    A record must lie between sound neighbours, and miss their curve by a whole number of `spacing`s. A phase
    transition shifts all records beyond it, which leaves them no such neighbours, so it is never repaired.
    """
    expected, rows = np.full(len(delay), np.nan), np.flatnonzero(good)
    if len(rows) < 2 * NEIGHBOURS:
        return expected
    smallest = min(1e-3, max(SMALLEST_SPACING / 10, float(np.median((spacing / delay)[rows])) / 3))
    jumps = find_jumps(pressure[rows], temperature[rows], delay[rows], np.zeros(len(rows)), smallest)
    sound = good.copy()
    sound[rows] = ~displaced(jumps, len(rows))
    known = good | ambiguous
    level = np.full(len(delay), -1)
    level[known] = isotherms(temperature[known])
    for row in np.flatnonzero(known & ~sound):
        others = np.flatnonzero(sound & (level == level[row]))
        predictions = _predict(pressure[others], delay[others], pressure[row])
        # A record that is warmer or colder than its neighbours misses their curve with good reason.
        drift = _temperature_offset(pressure[others], temperature[others], pressure[row], temperature[row])
        if SPEED_BY_TEMPERATURE * drift * delay[row] > (1 - TOLERANCE) * spacing[row]:
            continue
        cycles = (predictions - delay[row]) / spacing[row]
        whole = np.round(cycles[-1])
        if np.all(np.abs(cycles - whole) < TOLERANCE) and abs(whole) <= MOST_CYCLES and (whole or ambiguous[row]):
            expected[row] = delay[row] + whole * spacing[row]
    return expected


def _temperature_offset(pressure: Array, temperature: Array, at: float, own: float) -> float:
    if not len(pressure):
        return 0.0
    order = np.argsort(pressure)
    return abs(own - float(np.interp(at, pressure[order], temperature[order])))


def _predict(pressure: Array, delay: Array, at: float) -> Array:
    """By two curves through the nearest pressures; if they disagree, neither is to be trusted."""
    distinct = np.unique(pressure)
    below, above = distinct[distinct <= at][-NEIGHBOURS:], distinct[distinct >= at][:NEIGHBOURS]
    near = np.isin(pressure, np.append(below, above))
    if not len(below) or not len(above) or len(np.union1d(below, above)) < 4:
        return np.array([np.nan])
    # c³ is nearly linear in pressure.
    x = (pressure[near] - at) / np.ptp(pressure[near])
    return (
        np.array([np.polyfit(x, (delay[near] / delay[0]) ** -3.0, degree)[-1] for degree in (2, 3)]).clip(1e-9)
        ** (-1 / 3)
        * delay[0]
    )
