"""Correlations whose envelope beats, as that of a long burst with an overtone does. Lags count its samples.

Such an envelope has a crest for each cycle of the fundamental, and needs all of the record's samples.
"""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.sampling import Gated, ratio, take

PROBES, PROBE_SPACING = np.arange(-8, 9), 0.3  # around the peak, and in periods
TOP = 0.75  # of its height: a smooth envelope bends downwards all the way above this
LEAST_BEND = 2e-3  # of the height, from one probe to the next
INTERPOLATION_ERROR = 3e-3  # of a crest's height


def has_beats(envelope: Array, peak: Array, period: Array) -> Array:
    spacing = np.rint(PROBE_SPACING * period).astype(int).clip(1)
    near = take(envelope, peak[:, None] + spacing[:, None] * PROBES)
    height, upward = near[:, len(PROBES) // 2, None], np.diff(near, 2, axis=1)
    is_high = near > TOP * height
    # A valley counts however deep it is, if the envelope is high again beyond it.
    within = np.logical_or.accumulate(is_high, axis=1) & np.logical_or.accumulate(is_high[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(((upward > LEAST_BEND * height) & within[:, 1:-1]).any(axis=1))


def highest_crests(envelope: Gated, rows: Array) -> tuple[Array, Array]:
    """The place of the highest crest of these rows, and how high the next may be as a part of it."""
    values = np.pad(envelope.magnitude[rows].astype(float), ((0, 0), (1, 1)), constant_values=-1)
    left, middle, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    # By a parabola, since the samples miss a crest by more than its neighbours differ.
    rise = np.where((left >= 0) & (right >= 0), ratio((right - left) ** 2, 8 * (2 * middle - left - right)), 0.0)
    heights = np.where((middle > left) & (middle >= right), middle + rise, 0.0)
    best, highest = heights.argmax(axis=1), heights.max(axis=1)
    heights[np.arange(len(rows)), best] = 0
    return envelope.begin[rows] + best, ratio(heights.max(axis=1), highest) + INTERPOLATION_ERROR
