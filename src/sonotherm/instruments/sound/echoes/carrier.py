"""The dominant frequency of a pulse, in cycles per sample."""

import numpy as np
from scipy import fft

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.sampling import (
    groups,
    power_of_two,
    ratio,
    row_dot,
    single_taper,
    stretch,
    summit,
    take,
)

FEWEST_CYCLES_IN_GATE = 1.5
OVERTONES, OVERTONE_TOLERANCE = (2, 3), 0.07
CLEAR_OF_NOISE = 20  # times the median power: white noise gets there in one bin in a million


def carrier_frequency(signals: Array, start: Array, stop: Array) -> Array:
    """Between two positions, disregarding offset and slow drift. It is one of the whole record's frequencies."""
    size = signals.shape[1]
    lengths = np.minimum(power_of_two(2 * (stop - start + 2)), size)
    carrier = np.empty(len(signals))
    for rows, length in groups(lengths):
        begin = np.floor(start[rows]).astype(int) * (length < size)
        part = stretch(signals, begin, length // 2, rows) if length < size else signals[rows]
        power = _power(part, start[rows] - begin, stop[rows] - begin, length)
        smoothing = (min(7, size // 256) + 0.5) * length / size
        carrier[rows] = _strongest_bin(power, smoothing, FEWEST_CYCLES_IN_GATE * length / (stop - start)[rows]) / length
    return np.rint(carrier * size).clip(1, size // 2) / size


def _power(signals: Array, start: Array, stop: Array, length: int) -> Array:
    window = single_taper(slice(0, signals.shape[1]), start - 1, stop + 1, 0.1 * (stop - start + 2))
    offset = ratio(row_dot(signals, window), window.sum(axis=1))
    centred = signals - offset.astype(signals.dtype)[:, None]
    centred *= window
    power = np.abs(fft.rfft(centred, length))
    return np.square(power, out=power)


def _strongest_bin(power: Array, smoothing: float, lowest: Array) -> Array:
    power = _running_sum(power, smoothing)
    ranked = np.sort(power[:, :: 1 + int(smoothing) // 2], axis=1)  # after smoothing, neighbours add little to a median
    slow = np.arange(min(power.shape[1], int(lowest.max()) + 1))
    power[:, : len(slow)] *= slow >= lowest[:, None]
    strongest = power.argmax(axis=1)
    # Weighting by frequency favours the echo over the recovery from the drive pulse.
    power -= CLEAR_OF_NOISE * ranked[:, ranked.shape[1] // 2, None]
    power *= np.arange(power.shape[1], dtype=power.dtype)
    peak = power.argmax(axis=1)
    # It must not favour an overtone, though, whose band would hold the fundamental too.
    order = ratio(peak, strongest)
    is_overtone = (np.abs(order[:, None] / OVERTONES - 1) < OVERTONE_TOLERANCE).any(axis=1) & (strongest >= 2 * lowest)
    peak = np.where(is_overtone, strongest, peak)
    return np.where(take(power, peak) > 0, summit(power, peak), strongest)


def _running_sum(values: Array, half_width: float) -> Array:
    """Sums the bins within `half_width` of each, the outer two in part, with mirrored ends."""
    if half_width <= 0.5:
        return values
    reach, part = int(half_width - 0.5), (half_width - 0.5) % 1
    size, margin = values.shape[1], reach + 1
    padded = np.concatenate([values[:, :margin][:, ::-1], values, values[:, ::-1][:, :margin]], axis=1)
    # Along the rows laid end to end, NumPy's loops are long; what spills over lands in the margins.
    line, total = padded.ravel(), np.empty_like(padded)
    inner = total.ravel()[: line.size - 2 * margin]
    inner[:], runs, done, run = line[1 : len(inner) + 1], line[1:], 1, 1
    while done < 2 * reach + 1:  # by doubling the run
        runs = runs[:-run] + runs[run:]
        run *= 2
        if (2 * reach + 1) & run:
            inner += runs[done : done + len(inner)]
            done += run
    if part:
        inner += part * (line[: len(inner)] + line[2 * margin :])
    return total[:, :size]
