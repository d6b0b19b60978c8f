"""Records reduced to what an overview of all of them shows."""

import numpy as np

from sonotherm.core.arrays import Array

OUTLINE_BINS = 256


def outlines(signals: Array) -> Array:
    """The swing in each stretch of a record, in dB below the record's largest."""
    edges = np.linspace(0, signals.shape[1], OUTLINE_BINS, endpoint=False).astype(int)
    centred = signals - np.median(signals[:, ::7], axis=1, keepdims=True)
    swing = np.maximum.reduceat(np.abs(centred, out=centred), edges, axis=1)
    return np.rint(20 * np.log10((swing / swing.max(axis=1, keepdims=True).clip(1e-300)).clip(1e-5)))
