"""Warnings about points that look wrong."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.constants import MEGAPASCAL
from sonotherm.core.findings import Finding, first_few, warning
from sonotherm.core.levels import isotherms, level_means, states
from sonotherm.core.quantities import Measurand, state_label
from sonotherm.instruments.points import Points
from sonotherm.surfaces.displaced_levels import find_displaced_levels
from sonotherm.surfaces.jumps import displaced, find_jumps

COLDEST_PLAUSIBLE = 150.0  # K; below this, degrees Celsius were more likely taken for kelvins
HOTTEST_PLAUSIBLE = 1000.0  # K
LONE_KELVINS, LONE_PASCALS = 100.0, 1e8  # the least gap above all other readings
FEWEST_FOR_LONE = 6  # readings; among fewer a wide gap is not unusual
MISTYPED = "If it is mistyped, it bends the whole surface."
PLAUSIBLE_HIGHEST_PRESSURE = 5e4, 2e10  # Pa
LEAST_RISE = 2e-5 / MEGAPASCAL  # relative; mercury's density rises twice as fast
LEAST_PRESSURE_SPREAD = 3 * MEGAPASCAL  # rms along the isotherms; over less, scatter may hide the rise
LEVEL_IN_JUMPS = 3  # a whole isotherm must be off by this many of the smallest jumps


def implausible(measurand: Measurand, points: Points, used: Array) -> list[Finding]:
    values, p, t = points.values.value, points.pressure.value, points.temperature.value
    low, high = measurand.plausible
    unlikely_pressure = not PLAUSIBLE_HIGHEST_PRESSURE[0] < p.max() < PLAUSIBLE_HIGHEST_PRESSURE[1]
    checks = [
        (
            (values < low) | (values > high),
            f"The {measurand.label} is outside {low:g} to {high:g} {measurand.input_unit}",
            "Check the units.",
        ),
        (t < COLDEST_PLAUSIBLE, f"The temperature is below {COLDEST_PLAUSIBLE:g} K", "Is the column in degC?"),
        (t > HOTTEST_PLAUSIBLE, f"The temperature is above {HOTTEST_PLAUSIBLE:g} K", "Is a decimal mark lost?"),
        (
            _is_lone(t, used, LONE_KELVINS) & (t <= HOTTEST_PLAUSIBLE),
            "The temperature is far above all others",
            MISTYPED,
        ),
        (_is_lone(p, used, LONE_PASCALS), "The pressure is far above all others", MISTYPED),
        (p == 0, "The pressure is zero", "Pressures must be absolute: add the atmosphere to gauge readings."),
        ((p > 0) & unlikely_pressure, f"The highest pressure is {p.max() / MEGAPASCAL:g} MPa", "Check its unit."),
    ]
    findings = [
        warning(f"{what} in {points.named(used & found)}. {remedy}")
        for found, what, remedy in checks
        if (used & found).any()
    ]
    if measurand.rises_with_pressure and used.any() and _is_flat(p[used], t[used], values[used]):
        findings.append(
            warning(
                f"The {measurand.label} does not rise with pressure as a liquid's does. Check the pressures, and "
                "for waveforms that the timed echoes have crossed the sample."
            )
        )
    return findings


def _is_lone(readings: Array, used: Array, least_gap: float) -> Array:
    """The highest reading, if it lies farther above the others than twice their range. No fit can contradict it."""
    ordered = np.sort(readings[used])
    if len(ordered) < FEWEST_FOR_LONE or ordered[-1] - ordered[-2] < max(least_gap, 2 * (ordered[-2] - ordered[0])):
        return np.zeros_like(used)
    return readings == ordered[-1]


def _is_flat(pressure: Array, temperature: Array, values: Array) -> bool:
    level = isotherms(temperature)
    p, y = (x - level_means(x, level)[level] for x in (pressure, np.log(values)))
    return bool(p.std() > LEAST_PRESSURE_SPREAD and p @ y < LEAST_RISE * (p @ p))


def off_the_surface(measurand: Measurand, points: Points, used: Array) -> tuple[Array, list[Finding]]:
    """The points that jump, alone or with their isotherm, and a warning that says where."""
    marked, rows = np.zeros_like(used), np.flatnonzero(used)
    if not used.any():
        return marked, []
    columns = [x[used] for x in (points.pressure.value, points.temperature.value, points.values.value)]
    # Repeats agree better than states do, and would make ordinary scatter look like jumps. A lone bad repeat
    # still shows in its state's mean.
    state = states(*columns[:2])
    p, t, y = (level_means(x, state) for x in columns)
    u = np.sqrt(level_means(points.values.u_random[used] ** 2, state) / np.bincount(state))
    jumps = find_jumps(p, t, y, u, measurand.smallest_jump)
    off, places = displaced(jumps, len(y)), []

    def where(number: int) -> str:
        return f"{state_label(p[number], t[number])} ({points.origin[rows[np.argmax(state == number)]]})"

    for jump in jumps:
        places.append(
            f"by {100 * jump.size:+.2f} % {'at' if len(jump.points) == 1 else 'from'} {where(jump.points[0])}"
        )
    kept = np.flatnonzero(~off)
    for level in find_displaced_levels(p[kept], t[kept], y[kept], LEVEL_IN_JUMPS * measurand.smallest_jump):
        on = kept[level.points]
        name = f"{t[on].mean():.2f} K" if level.kind == "isotherm" else f"{p[on].mean() / MEGAPASCAL:.4g} MPa"
        which = f"the whole {level.kind} at {name}" if level.is_identified else f"one whole {level.kind}, or more"
        is_alone = level.is_identified and len(on) == 1
        which = f"at {where(on[0])}, alone on its {level.kind}" if is_alone else f"on {which}"
        places.append(f"by {100 * level.size:+.2f} % {which}")
        off[on] = level.is_identified
    marked[rows] = off[state]
    text = (
        f"The {measurand.label} jumps off its surface {first_few(places, 10, '; ')}. This may be solidification, a "
        "skipped cycle or a misreading. The points are still in the fit: exclude them, or the range, unless the "
        "jump is real."
    )
    return marked, [warning(text)] if places else []
