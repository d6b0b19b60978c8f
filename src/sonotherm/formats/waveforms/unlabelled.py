"""Numbers that come without names or units."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError
from sonotherm.formats.waveforms.capture import Capture, choose_channel
from sonotherm.formats.waveforms.time_base import SAME_RATE, uniform_time_base

STATE_THE_RATE = "State it with its unit as ultrasound.sample_rate, or --sample-rate for inspect"


def is_ramp(values: Array) -> bool:
    """Whether these are times or a count, even if some are out of order. No signal rises all along."""
    values = values.astype(float)
    quarters = [np.median(part) for part in np.array_split(values, 4)] if len(values) >= 4 else [0, 0]
    steps = np.diff(values)
    return bool(np.all(np.diff(quarters) > 0) and np.mean(steps >= 0) > 0.8)


def scale_of_times(path: Path, step: float, sample_rate: float | None) -> float:
    """Seconds per unit of times that name no unit: the one that agrees with the stated rate."""
    if sample_rate is None:
        raise InputError(path, None, "the times have no unit, so the sample rate is unknown", STATE_THE_RATE)
    for scale in (1.0, 1e-3, 1e-6, 1e-9, 1e-12):
        if abs(step * scale * sample_rate - 1) <= SAME_RATE:
            return scale
    if step == 1:  # a count of samples
        return 1 / sample_rate
    cause = f"the times advance by {step:.7g}, which in no unit agrees with the sample_rate of {sample_rate:.7g} Hz"
    raise InputError(path, None, cause, "Correct the sample_rate")


def from_columns(
    path: Path, kind: str, columns: Array, channel: str, sample_rate: float | None, lines: Sequence[int] | None = None
) -> Capture:
    """Each column is a channel, except a first one of times."""
    start, interval = 0.0, None
    if len(columns) > 1 and is_ramp(columns[0]):
        start, step = uniform_time_base(columns[0].astype(float), path, lines)
        scale = scale_of_times(path, step, sample_rate)
        start, interval, columns = start * scale, step * scale, columns[1:]
    names = [str(n + 1) for n in range(len(columns))]
    chosen = choose_channel(path, names, channel)
    return Capture(kind, columns[chosen], interval, start, "", names, chosen)
