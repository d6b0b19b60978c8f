"""The temperature program of a run: its heating ramps, and where each has become steady."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array

SMALLEST_RISE = 0.5  # K
SETTLED = 0.97  # of the steady heating rate
UP_TO_SPEED = 0.9  # of the driver's rate early in the ramp
SLOWEST_HEATING = 0.3  # of the run's typical rate; what is slower belongs to a hold
SMALLEST_RISE_SHARE, FEWEST_IN_RAMP = 0.01, 6  # of the run's range, and rows; less is a wiggle of the thermometer
LARGEST_RISE_IN_COOLING = 0.2  # of the range: a run that ends colder, and never heats by this much, is a cooling run
HOLD_TOLERANCE, HOLD_IN_NOISE = 0.02, 6  # of the ramp's rise, and times the noise: how far a hold may wander


class NoHeating(ValueError):
    """A run without a heating ramp, for the reason given."""


class Ramp(NamedTuple):
    start: int  # rows
    stop: int
    hold_before: int  # the first row of the isothermal stretch before it; `start` if there is none
    hold_after: int  # the row after the one that follows it


def reading_noise(values: Array) -> float:
    """The standard deviation about a smooth curve. In second differences it is √6 times larger."""
    return float(np.std(np.diff(values, 2)) / np.sqrt(6)) if len(values) > 2 else 0.0


def rates(time: Array, temperature: Array, width: float) -> Array:
    """Slopes between the means of the `width` seconds before and after each row. Uneven sampling is fine."""
    middle = np.arange(len(time))
    first = np.minimum(np.searchsorted(time, time - width), (middle - 1).clip(0))
    last = np.maximum(np.searchsorted(time, time + width, side="right"), (middle + 2).clip(max=len(time)))

    def change(values: Array) -> Array:
        total = np.concatenate([[0.0], np.cumsum(values - values[0])])
        return (total[last] - total[middle]) / (last - middle) - (total[middle + 1] - total[first]) / (
            middle + 1 - first
        )

    return change(temperature) / change(time).clip(1e-12)


def heating_ramps(time: Array, temperature: Array) -> list[Ramp]:
    if np.ptp(temperature) < SMALLEST_RISE:
        raise NoHeating("the temperature does not rise")
    # Wide enough to rise well clear of the noise.
    noise = reading_noise(temperature)
    width = np.ptp(time) * np.clip(10 * noise / np.ptp(temperature), 1e-3, 2e-2)
    rate = rates(time, temperature, width)
    heating = np.sort(rate[rate > 0])
    # The rate at which half of all the heating is done.
    typical = heating[np.searchsorted(np.cumsum(heating), heating.sum() / 2)] if len(heating) else np.inf
    stretches = np.flatnonzero(np.diff(rate > SLOWEST_HEATING * typical, prepend=False, append=False)).reshape(-1, 2)
    rises = temperature[stretches[:, 1] - 1] - temperature[stretches[:, 0]]
    least_rise = max(SMALLEST_RISE, SMALLEST_RISE_SHARE * np.ptp(temperature))
    kept = stretches[(rises >= least_rise) & (np.diff(stretches)[:, 0] >= FEWEST_IN_RAMP)]
    ends_colder = temperature[-1] < temperature[0]
    if not len(kept) or (ends_colder and rises.max() < LARGEST_RISE_IN_COOLING * np.ptp(temperature)):
        raise NoHeating("this is a cooling run" if ends_colder else "no steady heating is found")

    ramps = []
    for number, (start, stop) in enumerate(kept):
        before = kept[number - 1][1] if number else 0
        after = kept[number + 1][0] if number + 1 < len(kept) else len(time)
        # A hold ends where cooling sets in; a lagging thermometer may creep on upwards.
        tolerance = max(HOLD_TOLERANCE * (temperature[stop - 1] - temperature[start]), HOLD_IN_NOISE * noise)
        earlier = np.flatnonzero(temperature[before:start] > temperature[start] + tolerance)
        later = np.flatnonzero(temperature[stop:after] < temperature[stop - 1] - tolerance)
        ramps.append(
            Ramp(
                start, stop, before + (earlier[-1] + 1 if len(earlier) else 0), stop + later[0] if len(later) else after
            )
        )
    return ramps


def settled_row(time: Array, driver: Array, follower: Array, ramp: Ramp) -> int:
    """The first row at which the start-up has passed: the driver is up to speed, and the follower keeps pace."""
    rows = slice(ramp.start, ramp.stop)
    width = np.ptp(time[rows]) / 80
    leading, following = rates(time[rows], driver[rows], width), rates(time[rows], follower[rows], width)
    pace = following / leading.clip(1e-12)
    early = leading[: len(leading) // 3 + 1]
    steady = (
        (pace >= SETTLED * np.median(pace))
        & (leading >= UP_TO_SPEED * np.median(early))
        & (time[rows] >= time[ramp.start] + width)
    )
    return ramp.start + int(steady.argmax())
