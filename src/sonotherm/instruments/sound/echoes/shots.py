"""What repeated shots add to the delay of their mean."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.quality import Quality

MOST_GROUPS = 64
FEWEST_GROUPS = 4
STRAY_SHARE = 0.1  # a noisy shot may skip a cycle now and then


class Scatter(NamedTuple):
    u: float  # type A uncertainty of the mean's delay; 0 where the shots are too weak to tell
    clipped: bool
    disagree: bool


def shot_scatter(shots: Array, delay: float, period: float, timer: Callable[[Array], xr.Dataset]) -> Scatter:
    """Times the shots, or the means of consecutive ones where they are many or weak."""
    count = min(len(shots), MOST_GROUPS)
    # A mean rounds off the flat tops by which clipping shows.
    timed = timer(shots[np.linspace(0, len(shots) - 1, count).astype(int)])
    clipped = bool(np.mean(timed["quality"].values & Quality.CLIPPED != 0) > STRAY_SHARE)
    for groups in [count, FEWEST_GROUPS] if count > FEWEST_GROUPS else [count]:
        if groups < len(shots):
            timed = timer(np.array([group.mean(axis=0) for group in np.array_split(shots, groups)]))
        delays, quality = timed["time_of_flight"].values, timed["quality"].values
        strays = ~(np.abs(delays - delay) <= period / 4)
        sure = quality == 0
        if sure.sum() > 1 and np.ptp(delays[sure]) > period / 4 and np.mean(strays[sure]) > STRAY_SHARE:
            return Scatter(0.0, clipped, disagree=True)
        used = delays[~strays & (quality & ~Quality.AMBIGUOUS_CYCLE == 0)]
        if len(used) > max(1, groups / 2):
            return Scatter(float(used.std(ddof=1) / np.sqrt(len(used))), clipped, disagree=False)
    return Scatter(0.0, clipped, disagree=False)
