"""Over what change of state a common error becomes another: as stated under `varies_over`, or by default."""

from typing import NamedTuple

import numpy as np

from sonotherm.campaign.fields import VariesOver
from sonotherm.core.arrays import Array
from sonotherm.core.constants import MEGAPASCAL
from sonotherm.core.errors import Refusal
from sonotherm.core.levels import WIDEST_ISOTHERM, pressure_tolerance
from sonotherm.uncertainty.varying import LONGEST_REACH, smooth_shapes

# Of the measured range. With it, independent papers on one liquid agree on α and βT as often as on the density.
SHARE_OF_RANGE = 0.7
# Of a single isobar or isotherm, for which there is no such evidence. U then covers the slope of a bow as deep as u.
SHARE_OF_LINE = 0.5
RANGE_COLUMNS = 16
# A sensor serves steps with different ranges, and has one error in all. So its lengths are fixed: these are that
# share of a usual range. A gauge's grows with the reading, as the ranges of gauges differ a hundredfold.
THERMOMETER_LENGTH, GAUGE_OFFSET = 50.0, 50 * MEGAPASCAL  # K, Pa
SENSOR_REACH = 6.0  # lengths: 300 K, or 3 GPa
SENSOR_SPANS = 700 * MEGAPASCAL, 300.0  # Pa and K, over which a sensor's stated lengths must hold


class States(NamedTuple):
    """Where readings were taken, in Pa and K."""

    pressure: Array
    temperature: Array
    # The ranges of p and T of all readings that share the error, if these are only some of them.
    spans: tuple[float, float] | None = None


class Variation(NamedTuple):
    shapes: Array  # (column, *shape), of size one at each state
    lengths: str  # in words; empty if the error is the same at all these states


def spans_of(pressure: Array, temperature: Array) -> tuple[float, float]:
    """The ranges of p and T; zero for one isobar or isotherm, however its readings scatter."""
    p, t = (x[np.isfinite(x)] for x in np.broadcast_arrays(pressure, temperature))
    if not (p.size and t.size):
        return 0.0, 0.0
    p_span, t_span = float(np.ptp(p)), float(np.ptp(t))
    return (p_span if p_span > 3 * pressure_tolerance(p) else 0.0, t_span if t_span > WIDEST_ISOTHERM else 0.0)


def over_the_range(states: States) -> Variation:
    """The default for the readings of one instrument or table."""
    spans = states.spans or spans_of(*states[:2])
    share = SHARE_OF_RANGE if all(spans) else SHARE_OF_LINE
    lengths = [share * span or np.inf for span in spans]
    positions = [np.nan_to_num(x) / length for x, length in zip(np.broadcast_arrays(*states[:2]), lengths, strict=True)]
    axes = positions if all(spans) else [positions[0] + positions[1]]
    shapes = smooth_shapes(axes, [1 / share] * len(axes))
    # Always as many columns, so that a script can still combine two campaigns whose sources have one name.
    padding = np.zeros((RANGE_COLUMNS - len(shapes), *shapes.shape[1:]))
    return Variation(np.concatenate([shapes, padding]), _in_words(*lengths))


def of_thermometer(states: States) -> Variation:
    shapes = smooth_shapes([np.nan_to_num(states.temperature) / THERMOMETER_LENGTH], [SENSOR_REACH])
    return Variation(shapes, _in_words(np.inf, THERMOMETER_LENGTH))


def of_gauge(states: States) -> Variation:
    position = np.log1p(np.nan_to_num(states.pressure).clip(0) / GAUGE_OFFSET) / SHARE_OF_RANGE
    words = f"{SHARE_OF_RANGE:g} of (p + {GAUGE_OFFSET / MEGAPASCAL:g} MPa)"
    return Variation(smooth_shapes([position], [SENSOR_REACH]), words)


DEFAULT_VARIATIONS = {"range": over_the_range, "thermometer": of_thermometer, "gauge": of_gauge}


def as_stated(stated: VariesOver, states: States, is_sensor: bool) -> Variation:
    lengths, positions, reaches = (stated.p or np.inf, stated.T or np.inf), [], []
    measured = states.spans or spans_of(*states[:2])
    for name, values, length, span, widest in zip("pT", states[:2], lengths, measured, SENSOR_SPANS, strict=True):
        if span > LONGEST_REACH * length:
            cause = f"the readings span {span / length:.0f} times the length in {name}"
            raise Refusal(cause, "Give a longer one. An error that varies from point to point is u_random")
        if np.isfinite(length):
            positions.append(np.nan_to_num(values) / length)
            reaches.append(max(widest / length, SENSOR_REACH) if is_sensor else span / length)
    return Variation(smooth_shapes(positions, reaches), _in_words(*lengths))


def _in_words(pressure: float, temperature: float) -> str:
    parts = {f"{temperature:.3g} K": temperature, f"{pressure / MEGAPASCAL:.3g} MPa": pressure}
    return " and ".join(words for words, length in parts.items() if np.isfinite(length))
