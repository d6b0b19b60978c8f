"""Windows and interpolation on batches of records. Positions are in samples, one for each record."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonotherm.core.arrays import Array

Rows = Array | slice
ALL = slice(None)
LONGEST_UNBUFFERED = 8192  # einsum cuts longer rows at places that depend on the batch


def groups(keys: Array) -> Iterator[tuple[Rows, int]]:
    """The rows of each key. A size chosen for each record alone keeps its result independent of the batch."""
    if len(keys) and (keys == keys[0]).all():
        yield ALL, int(keys[0])  # which copies nothing
        return
    for key in np.unique(keys):
        yield np.flatnonzero(keys == key), int(key)


def power_of_two(at_least: Array) -> Array:
    return 2 ** np.ceil(np.log2(at_least)).astype(int)


def between(size: int, start: Array, stop: Array) -> Array:
    """True from `start` to `stop`, both included."""
    narrow = np.min_scalar_type(-size - 1)  # short integers compare several times faster
    first, last = (bound.astype(narrow)[:, None] for bound in _whole_samples(size, start, stop))
    index = np.arange(size, dtype=narrow)
    return (index >= first) & (index <= last)


def _whole_samples(size: int, start: Array, stop: Array) -> tuple[Array, Array]:
    """The first and last sample between two positions. The last comes before the first if there is none."""
    first, last = np.fmax(np.fmin(np.ceil(start), size), 0), np.fmin(np.fmax(np.floor(stop), -1), size - 1)
    return first.astype(int), last.astype(int)


def columns(size: int, start: Array, stop: Array) -> slice:
    """Covers every record's stretch. It depends on the batch, so a sum over it would too, in its last bit."""
    first, last = _whole_samples(size, start, stop)
    begin = min(first.min(), size - 1)
    return slice(begin, max(last.max(), begin) + 1)


def taper(index: Array, start: Array, stop: Array, ramp: Array) -> Array:
    """A window that rises smoothly from `start` and falls to `stop`, each over `ramp` samples."""
    rise = index - start[:, None]
    window = stop[:, None] - index
    np.minimum(rise, window, out=rise)
    rise /= ramp[:, None]
    rise.clip(0, 1, out=rise)
    np.multiply(rise, -2, out=window)
    window += 3
    window *= np.square(rise, out=rise)
    return window


def single_taper(part: slice, start: Array, stop: Array, ramp: Array) -> Array:
    """`taper` on these samples, in single precision. It has one row if all are alike."""
    bounds = np.array([start, stop, ramp], dtype=np.float32)
    if (bounds == bounds[:, :1]).all():
        bounds = bounds[:, :1]
    return taper(np.arange(part.start, part.stop, dtype=np.float32), *bounds)


def take(values: Array, index: Array) -> Array:
    """values[record, index[record, ...]] in double precision, with the index held inside the record."""
    rows = np.arange(len(values)).reshape(-1, *(1,) * (index.ndim - 1))
    taken = values[rows, np.minimum(np.maximum(index, 0), values.shape[1] - 1)]
    return taken.astype(np.promote_types(values.dtype, float), copy=False)


def neighbours(values: Array, position: Array) -> Array:
    """The sample nearest to each position with those before and after it, along a new first axis."""
    return np.moveaxis(take(values, np.rint(position).astype(int)[..., None] + (-1, 0, 1)), -1, 0)


def stretch(values: Array, begin: Array, length: int, rows: Rows = ALL) -> Array:
    """`length` samples of these rows, each from its `begin`; the end samples repeat beyond the record."""
    records, size = np.arange(len(values))[rows], values.shape[1]
    if length > size or begin.min() < 0 or begin.max() > size - length:
        outside = (begin < 0) | (begin > size - length)
        result = np.empty((len(records), length), values.dtype)
        result[outside] = values[records[outside, None], (begin[outside, None] + np.arange(length)).clip(0, size - 1)]
        if not outside.all():
            result[~outside] = stretch(values, begin[~outside], length, records[~outside])
        return result
    return sliding_window_view(values, length, axis=1)[records, begin]


def interpolate(values: Array, position: Array) -> Array:
    """By a parabola through the three nearest samples; meant for envelopes, which are smooth."""
    left, middle, right = neighbours(values, position)
    x = position - np.rint(position)
    return middle + x * (right - left) / 2 + x * x * (left + right - 2 * middle) / 2


def summit(values: Array, near: Array) -> Array:
    """The top of a parabola through the samples around `near`, but at most one sample uphill from there."""
    left, middle, right = neighbours(values, near)
    bend = 2 * middle - left - right
    return near + np.where(bend > 0, ratio(right - left, 2 * bend), np.sign(right - left)).clip(-1, 1)


class Gated(NamedTuple):
    """The magnitude of each record within its own gate; −1 fills the rows beyond."""

    magnitude: Array
    begin: Array  # the position of the first column
    peak: Array  # the position of the largest value; 0 if no sample lies in the gate
    height: Array

    def until(self, stop: Array) -> "Gated":
        """Without what lies after `stop`. The peak stays."""
        length = self.magnitude.shape[1]
        if (stop - self.begin >= length - 1).all():
            return self
        kept = between(length, np.zeros_like(stop), stop - self.begin)
        return self._replace(magnitude=np.where(kept, self.magnitude, -1))

    def above(self, threshold: Array) -> Array:
        return self.magnitude > threshold.astype(self.magnitude.dtype)[:, None]


def gated(values: Array, start: Array, stop: Array) -> Gated:
    size = values.shape[1]
    first, last = _whole_samples(size, start, stop)
    length = max(1, (last - first).max() + 1)
    begin = np.minimum(first, size - length)
    magnitude = np.abs(stretch(values, begin, length))
    if (last - first + 1 < length).any():
        np.copyto(magnitude, -1, where=~between(length, first - begin, last - begin))
    peak = np.where(first <= last, begin + magnitude.argmax(axis=1), 0)
    return Gated(magnitude, begin, peak, np.abs(take(values, peak)))


def first_true(marks: Array, otherwise: float) -> Array:
    column = marks.argmax(axis=1)
    return np.where(marks[np.arange(len(marks)), column], column, otherwise)


def last_true(marks: Array, otherwise: float) -> Array:
    last = marks.shape[1] - 1
    return last - first_true(marks[:, ::-1], last - otherwise)


def row_dot(a: Array, b: Array) -> Array:
    """The scalar products along the last axis, in double precision. BLAS would round by its number of threads."""
    if a.shape[-1] > LONGEST_UNBUFFERED:
        return (a * b).sum(axis=-1).astype(float)
    return np.einsum("...i,...i->...", a, b).astype(float)


def ratio(numerator: Array, denominator: Array) -> Array:
    """Zero where the denominator is: a flat record must not stop its batch."""
    result = np.zeros(np.broadcast(numerator, denominator).shape)
    return np.divide(numerator, denominator, out=result, where=denominator != 0)
