"""The distinct pulses under each record's envelope. Positions count its samples."""

from typing import NamedTuple

import numpy as np

from sonotherm.arrays import Array
from sonotherm.ultrasound.sampling import ratio, take

PULSE_IN_NOISE = 4.5  # envelope over rms noise
FAINTEST_PULSE = 2e-3  # of the strongest
PULSE_EDGE = 0.4  # of its peak: the envelope must fall this low on both sides for a pulse of its own


class Pulses(NamedTuple):
    """By record and pulse, in the order of time. NaN fills the rows."""

    peak: Array
    height: Array
    onset: Array
    width: Array

    @property
    def middle(self) -> Array:
        return self.onset + self.width / 2

    def at(self, column: Array) -> "Pulses":
        """One of each record."""
        return Pulses(*(take(field, column[:, None]) for field in self))


def find_pulses(envelopes: Array, noise: Array) -> Pulses:
    """From one search along all records laid end to end."""
    from scipy.signal import peak_prominences, peak_widths

    count, size = envelopes.shape
    floor = np.maximum(PULSE_IN_NOISE * noise, FAINTEST_PULSE * envelopes.max(axis=1).astype(float))
    # The zeros let a pulse at either end count, a wall keeps records apart, and the slope separates equal crests.
    padded = np.empty((count, size + 3))
    padded[:, 0], padded[:, -2:] = 0, (0, np.inf)
    np.multiply(envelopes, np.linspace(1, 1 - 1e-9, size), out=padded[:, 1:-2])
    line, loud = padded.ravel(), padded >= floor[:, None]
    loud[:, 0], loud[:, -2:] = False, False
    peaks = np.flatnonzero(loud)
    peaks = peaks[(line[peaks] > line[peaks - 1]) & (line[peaks] > line[peaks + 1])]
    prominence = peak_prominences(line, peaks)
    distinct = prominence[0] >= np.maximum((1 - PULSE_EDGE) * line[peaks], (floor - noise)[peaks // (size + 3)])
    peaks = peaks[distinct]
    _, level, left, right = peak_widths(line, peaks, 1 - PULSE_EDGE, tuple(part[distinct] for part in prominence))
    record = peaks // (size + 3)
    origin = record * (size + 3) + 1

    def crossing(rough: Array, inward: int) -> Array:
        """Interpolated again within the record: a position along the line is rounded by its place in the batch."""
        outer = np.rint(rough).astype(int)
        outer -= inward * (line[outer] > level)
        return outer - origin + inward * ratio(level - line[outer], line[outer + inward] - line[outer])

    onset = crossing(left, 1)
    column = np.arange(len(peaks)) - np.searchsorted(record, record)
    table = np.full((len(Pulses._fields), count, column.max(initial=1) + 1), np.nan)
    table[:, record, column] = peaks - origin, line[peaks], onset, crossing(right, -1) - onset
    return Pulses(*table)
