"""Which cycle a record needs to join its neighbours on the isotherm."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import carriers, isotherms
from sonotherm.instruments.sound.carrier_line import has_several_carriers
from sonotherm.surfaces.jumps import displaced, find_jumps

NEIGHBOURS = 3  # pressures on each side
MOST_CYCLES = 2
TOLERANCE = 0.2  # of the spacing between the candidates
SPEED_BY_TEMPERATURE = 4e-3  # relative, per K: as much as a liquid shows far from its critical point
# The smallest relative jump to look for is a third of the candidates' spacing, but within these limits.
SMALLEST_JUMP_LIMITS = 2e-4, 1e-3
FEWEST_PRESSURES = 4  # which the cubic through the neighbours needs


def continuous_by_carrier(
    pressure: Array, temperature: Array, delay: Array, spacing: Array, good: Array, ambiguous: Array
) -> Array:
    """`continuous_delays` for each carrier apart, if states have several: a phase shift gives each its own curve."""
    columns, known = (pressure, temperature, delay, spacing, good, ambiguous), np.flatnonzero(good | ambiguous)
    if not has_several_carriers(pressure[known], temperature[known], 1 / spacing[known]):
        return continuous_delays(*columns)
    expected, carrier = np.full(len(delay), np.nan), carriers(1 / spacing[known])
    for number in range(carrier.max() + 1):
        rows = known[carrier == number]
        expected[rows] = continuous_delays(*(column[rows] for column in columns))
    return expected


def continuous_delays(
    pressure: Array, temperature: Array, delay: Array, spacing: Array, good: Array, ambiguous: Array
) -> Array:
    """The delay that each record should have, or NaN where it is right already or cannot be told.

    A record must lie between trusted neighbours, and miss their curve by a whole number of `spacing`s. A phase
    transition shifts all records beyond it, which leaves them no such neighbours, so it is never repaired.
    """
    expected, rows = np.full(len(delay), np.nan), np.flatnonzero(good)
    if len(rows) < 2 * NEIGHBOURS:
        return expected
    smallest = float(np.clip(np.median((spacing / delay)[rows]) / 3, *SMALLEST_JUMP_LIMITS))
    jumps = find_jumps(
        pressure[rows], temperature[rows], 1 / delay[rows], np.zeros(len(rows)), smallest, "speed_of_sound"
    )
    trusted = good.copy()
    # Records are joined along their isotherm, wherever that lies as a whole.
    trusted[rows] = ~displaced([jump for jump in jumps if jump.kind != "isotherm"], len(rows))
    known = good | ambiguous
    level = np.full(len(delay), -1)
    level[known] = isotherms(temperature[known])
    for isotherm in np.unique(level[known & ~trusted]):
        others = np.flatnonzero(trusted & (level == isotherm))
        others = others[np.argsort(pressure[others], kind="stable")]
        p, t, times, distinct = pressure[others], temperature[others], delay[others], np.unique(pressure[others])
        for row in np.flatnonzero(~trusted & (level == isotherm)):
            if (near := _neighbours(p, distinct, pressure[row])) is None:
                continue
            # A record that is warmer or colder than its neighbours misses their curve with good reason.
            drift = abs(temperature[row] - np.interp(pressure[row], p[near], t[near]))
            if SPEED_BY_TEMPERATURE * drift * delay[row] > (1 - TOLERANCE) * spacing[row]:
                continue
            cycles = (_predict(p[near], times[near], pressure[row]) - delay[row]) / spacing[row]
            whole = np.round(cycles[-1])
            if np.all(np.abs(cycles - whole) < TOLERANCE) and abs(whole) <= MOST_CYCLES and (whole or ambiguous[row]):
                expected[row] = delay[row] + whole * spacing[row]
    return expected


def _neighbours(ordered: Array, distinct: Array, at: float) -> slice | None:
    """The records at the nearest pressures on both sides; None if they are too few for two curves."""
    below, above = np.searchsorted(distinct, at, "right"), np.searchsorted(distinct, at, "left")
    chosen = distinct[max(0, below - NEIGHBOURS) : above + NEIGHBOURS]
    if below == 0 or above == len(distinct) or len(chosen) < FEWEST_PRESSURES:
        return None
    return slice(np.searchsorted(ordered, chosen[0], "left"), np.searchsorted(ordered, chosen[-1], "right"))


def _predict(pressure: Array, delay: Array, at: float) -> Array:
    """By two curves; if they disagree, neither is to be trusted. c³ is nearly linear in pressure."""
    x, cubes = (pressure - at) / np.ptp(pressure), (delay / delay[0]) ** -3.0
    return np.array([np.polyfit(x, cubes, degree)[-1] for degree in (2, 3)]).clip(1e-9) ** (-1 / 3) * delay[0]
