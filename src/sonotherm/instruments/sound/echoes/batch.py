"""From a batch of raw records to their picks. Positions and delays are in samples."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes import band
from sonotherm.instruments.sound.echoes.carrier import carrier_frequency
from sonotherm.instruments.sound.echoes.correlation import correlate
from sonotherm.instruments.sound.echoes.cycles import Polarity
from sonotherm.instruments.sound.echoes.gates import SHORTEST_GATE, find_gates
from sonotherm.instruments.sound.echoes.picking import Picks, pick
from sonotherm.instruments.sound.echoes.quality import Quality
from sonotherm.instruments.sound.echoes.sampling import Rows, groups

LARGEST_OFFSET = 4  # times a record's swing, beyond which it would cost digits in single precision


def time_batch(
    records: Array, gates: Array | None, triggers: Array, pins: Array, polarity: Polarity
) -> Iterator[tuple[Array, Picks | Quality]]:
    """Yields rows with their picks, or with the reason for having none. Unreadable rows are left out."""
    rows, signals = _normalised(records)
    if not len(rows):
        return
    size, spectrum = signals.shape[1], fft.rfft(signals)
    if gates is None:
        found, unsure = find_gates(signals, spectrum, triggers[rows])
    else:
        found, unsure = gates[rows], np.zeros(len(rows), dtype=bool)
    found = found.clip(0, size - 1)
    if not (usable := (np.diff(found, axis=2) >= SHORTEST_GATE).all(axis=(1, 2))).all():
        yield rows[~usable], Quality.WEAK if gates is None else Quality.CUT_BY_GATE
        rows, signals, spectrum, found, unsure = (part[usable] for part in (rows, signals, spectrum, found, unsure))
    carrier = carrier_frequency(signals, *found[:, 0].T)

    def picked(own: Rows, step: int) -> Picks:
        correlated = correlate(spectrum[own], size, carrier[own], step, *found[own, 0].T)
        picks = pick(signals[own], correlated, found[own], polarity, pins[rows[own]])
        return picks._replace(quality=picks.quality | Quality.AMBIGUOUS_ECHO * unsure[own])

    for own, step in groups(band.thinning(size, carrier)):
        picks = picked(own, step)
        yield rows[own], picks
        if step > 1 and len(again := np.arange(len(rows))[own][picks.beats]):
            yield rows[again], picked(again, 1)  # in place of those just given


def _normalised(records: Array) -> tuple[Array, Array]:
    """The rows that are finite, and those records in single precision, whose 24 bits exceed any digitiser's.

    A large offset goes first, so that it costs no digits, and a power of two brings any unit within range.
    """
    with np.errstate(all="ignore"):  # from values out of range, whose records are converted again
        single = records.astype(np.float32, order="C")
        top, bottom = single.max(axis=1), single.min(axis=1)
        swing = top - bottom
        is_plain = (swing > 1e-20) & (swing < 1e20) & (np.abs(top + bottom) < 2 * LARGEST_OFFSET * swing)
        single *= _scale(swing).astype(np.float32)[:, None]
        if is_plain.all():
            return np.arange(len(records)), single
        double = np.ascontiguousarray(records[~is_plain], dtype=float)
        single[~is_plain] = (double - double.mean(axis=1, keepdims=True)) * _scale(np.ptp(double, axis=1))[:, None]
    rows = np.flatnonzero(np.isfinite(single).all(axis=1))
    return rows, single[rows]


def _scale(swing: Array) -> Array:
    return np.ldexp(1.0, -np.frexp(swing)[1].clip(-1000))
