"""Saturation of the digitiser."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.sampling import ratio

WIDEST_CREST_ANGLE = 1.0  # radians on each side: a tolerance that takes in most of a crest tells nothing


def is_clipped(signals: Array, spans: Array, carrier: Array, *tolerances: Array) -> Array:
    """Whether a crest stays at the record's extreme for longer than a sinusoid stays within one of `tolerances`.

    Only the samples within `spans` count, which is (record, span, start or stop).
    """
    count, size = signals.shape
    middle = signals.mean(axis=1)
    precision = np.promote_types(signals.dtype, np.float32)
    clipped = np.zeros(count, dtype=bool)
    for rail, inward, reaches in (signals.max(axis=1), -1, np.greater_equal), (signals.min(axis=1), 1, np.less_equal):
        crest_angles = np.arccos((1 - ratio(np.array(tolerances), np.abs(rail - middle))).clip(-1, 1))
        thresholds = np.where(
            crest_angles < WIDEST_CREST_ANGLE, rail + inward * 0.5 * np.array(tolerances), -inward * np.inf
        )
        thresholds = thresholds.astype(precision)
        loosest = inward * (inward * thresholds).max(axis=0)
        record, sample = np.divmod(np.flatnonzero(reaches(signals, loosest[:, None])), size)
        inside = ((sample[:, None] >= spans[record, :, 0]) & (sample[:, None] <= spans[record, :, 1])).any(axis=1)
        record, sample = record[inside], sample[inside]
        for threshold, crest_angle in zip(thresholds, crest_angles, strict=True):
            if (at_rail := reaches(signals[record, sample], threshold[record])).any():
                clipped |= _stays_too_long(record[at_rail], sample[at_rail], crest_angle / (np.pi * carrier))
    return clipped


def _stays_too_long(record: Array, sample: Array, natural_run: Array) -> Array:
    starts = np.flatnonzero((np.diff(sample, prepend=-2) != 1) | (np.diff(record, prepend=-1) != 0))
    owner = record[starts]
    excess = np.diff(starts, append=len(record)) - natural_run[owner]
    over_one, over_two = (np.bincount(owner[excess > limit], minlength=len(natural_run)) for limit in (1, 2))
    # Two equal samples can straddle a crest by chance, but hardly twice, and three never do.
    return (over_two > 0) | ((natural_run < 0.5) & (over_one > 1))
