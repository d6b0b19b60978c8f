"""The sample interval, from a whole column of times."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError

JITTER = 0.2  # of an interval; one missing row leaves at least half
SAME_RATE = 1e-4  # two statements of a rate may differ by this share, as rounding explains


def uniform_time_base(times: Array, path: Path, lines: Sequence[int] | None = None) -> tuple[float, float]:
    """(start, interval) by least squares, since printed times are rounded. Gaps are refused."""
    index = np.arange(len(times)) - (len(times) - 1) / 2
    interval = float(index @ (times - times[0]) / (index @ index))
    deviation = times - times.mean() - interval * index
    if interval > 0 and np.abs(deviation).max() <= JITTER * interval:
        return float(times[0]), float(f"{interval:.14g}")
    # Rounding may exceed an interval, but unlike a gap it averages out over a stretch of rows.
    width = max(1, len(times) // 20)
    running = np.cumsum(np.concatenate([[0.0], deviation]))
    drift = np.abs(running[width:] - running[:-width]) / width
    steps = np.diff(times)
    rounded = np.all(np.abs(deviation) <= JITTER * interval + _rounding(times)) and steps.min() >= 0
    if not (interval > 0 and rounded and drift.max() <= JITTER * interval):
        worst = int(np.abs(steps - np.median(steps)).argmax()) + 1
        cause = f"the times are not evenly spaced: {times[worst]:.9g} s follows {times[worst - 1]:.9g} s"
        place = f"line {lines[worst]}" if lines else f"sample {worst + 1}"
        raise InputError(path, place, cause, "Export the record again, whole and in order")
    return float(times[0] - deviation[0]), float(f"{interval:.14g}")


def _rounding(times: Array) -> float:
    """Half the last printed digit of the largest times."""
    largest = np.abs(times).max()
    if largest == 0:
        return 0.0
    decade = 10.0 ** np.floor(np.log10(largest))
    top = times[np.abs(times) >= decade * (1 - 1e-12)]
    for digits in range(10):
        in_last_digit = top / decade * 10**digits
        if np.all(np.abs(in_last_digit - np.rint(in_last_digit)) < 1e-4):
            return float(decade / 10**digits / 2)
    return 0.0
