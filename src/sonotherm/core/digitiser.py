"""The resolution of sampled signals."""

import numpy as np

from sonotherm.core.arrays import Array


def resolution(signals: Array) -> Array:
    """The smallest step between neighbouring samples of each record; zero for a flat one."""
    line = np.ascontiguousarray(signals, dtype=np.promote_types(signals.dtype, np.float32)).ravel()
    steps = np.empty(signals.shape, line.dtype)
    np.subtract(line[1:], line[:-1], out=steps.ravel()[:-1])
    steps[:, -1] = 0
    # Positive floats sort as their bits do, and one less than zero wraps round to the largest: quicker than a mask.
    bits = np.abs(steps, out=steps).view(f"u{line.itemsize}")
    bits -= 1
    smallest = (bits.min(axis=1) + 1).view(line.dtype).astype(float)
    return np.where(np.isfinite(smallest), smallest, 0.0)
