"""Whether one table holds several data sets that are offset from one another, as from several laboratories."""

import numpy as np

from sonotherm.core.levels import states
from sonotherm.surfaces.background import Readings, likeliest_background
from sonotherm.surfaces.jumps import Jump, displaced

FEWEST_DISPUTED = 8  # states
LEAST_DISPUTED_SHARE = 0.05  # of the states that were measured more than once
FEWEST_ISOTHERMS = 3  # with disputed states; one or two may have been repeated with a skipped cycle
LEAST_DISPUTE = 0.5  # in smallest jumps
CLEAR_OF_SCATTER = 6  # in median differences between successive rows: four deviations
CLEAR_OF_NOISE = 4  # in deviations that are stated or due to rounding: more than one last digit
MANY_JUMPS = 8


def holds_offset_sets(rows: Readings, jumps: list[Jump], smallest: float) -> bool:
    """`rows` are in the order of the table, and `jumps` were found among the means of their states.

    Sets show where they overlap: they dispute the value at many states. Rough repeats do so too. But the successive
    rows of a set agree far better than the sets do. If the rows have been sorted by state, that is lost, and the sign
    is a host of jumps that are hardly larger than the disputes.
    """
    state = states(rows.pressure, rows.temperature)
    is_repeated = (np.bincount(state) > 1) & ~displaced(jumps, state.max() + 1)
    if is_repeated.sum() < FEWEST_DISPUTED:
        return False
    residuals = rows.values - likeliest_background(rows).surface
    order = np.argsort(state, kind="stable")
    starts = np.flatnonzero(np.diff(state[order], prepend=-1))
    spread = np.maximum.reduceat(residuals[order], starts) - np.minimum.reduceat(residuals[order], starts)
    limit = CLEAR_OF_SCATTER * np.median(np.abs(np.diff(residuals))[np.diff(state) != 0])
    if len(jumps) >= MANY_JUMPS:
        limit = min(limit, np.median([abs(jump.size) for jump in jumps]) / smallest / 2)
    disputed = is_repeated & (spread > max(limit, LEAST_DISPUTE, CLEAR_OF_NOISE * np.median(rows.least_noise)))
    return bool(
        disputed.sum() >= max(FEWEST_DISPUTED, LEAST_DISPUTED_SHARE * is_repeated.sum())
        and len(np.unique(rows.isotherm[disputed[state]])) >= FEWEST_ISOTHERMS
    )
