"""Finding the two echoes in records that have no gates. Positions are in samples."""

import numpy as np
from scipy import fft

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes import band
from sonotherm.instruments.sound.echoes.carrier import carrier_frequency
from sonotherm.instruments.sound.echoes.pulses import Pulses, find_pulses
from sonotherm.instruments.sound.echoes.sampling import columns, groups

SHORTEST_GATE = 8
DRIVE_ZONE = 0.08  # of the record after the trigger: left out when looking for the echoes' frequency
DRIVE_CYCLES = 10  # after the trigger; a pulse this early is taken for the drive pulse
FADED_CYCLES = 4  # at the end of a record
FAINTEST_LATER_PULSE = 0.03  # of the strongest, to count as one of two after the drive pulse
RIVAL = 0.35  # of the weaker echo
GATE_REACH = 2.5  # pulse widths on each side of an echo's peak, which hold its tails


def find_gates(signals: Array, spectrum: Array, trigger: Array) -> tuple[Array, Array]:
    """Gates around each record's two strongest pulses after the drive pulse, and whether another pair is as likely.

    `spectrum` is the real FFT of `signals`. The gates are NaN if there are no two pulses.
    """
    count, size = signals.shape
    start = (trigger + DRIVE_ZONE * (size - trigger)).clip(0, size - 2 * SHORTEST_GATE)
    carrier = carrier_frequency(signals, start, np.full(count, size - 1.0))
    gates, unsure = np.empty((count, 2, 2)), np.empty(count, dtype=bool)
    for rows, step in groups(band.thinning(size, carrier)):
        length, period = size // step, 1 / (step * carrier[rows])
        in_band = band.analytic_spectrum(spectrum[rows], size, carrier[rows], length)
        envelopes = np.abs(fft.ifft(in_band, overwrite_x=True))
        noise = np.sqrt(band.noise_variance(envelopes))
        _fade_out(envelopes, FADED_CYCLES * period)
        pulses = find_pulses(envelopes, noise)
        thinned, unsure[rows] = _choose(pulses, _after_drive(pulses, trigger[rows] / step, period, length - 1))
        gates[rows] = step * thinned
    return gates, unsure


def _fade_out(envelopes: Array, over: Array) -> None:
    """The FFT joins a record's ends, so that the drive pulse would show at the last."""
    size = envelopes.shape[1]
    end = columns(size, size - 1 - over, np.full(len(over), size))
    fade = ((size - 1 - np.arange(size)[end]) / over[:, None]).clip(0, 1)
    envelopes[:, end] *= np.square(np.square(fade))


def _after_drive(pulses: Pulses, trigger: Array, period: Array, last: int) -> Array:
    """Drops what starts with the trigger, and what follows it within a few cycles if two later pulses exist."""
    apart = (pulses.onset > trigger[:, None] + pulses.width) & (pulses.onset < last - 1)
    later = apart & (pulses.onset > (trigger + DRIVE_CYCLES * period)[:, None])
    heights = np.where(later, pulses.height, 0.0)
    has_two = (heights > FAINTEST_LATER_PULSE * heights.max(axis=1, keepdims=True)).sum(axis=1) > 1
    return np.where(has_two[:, None], later, apart)


def _choose(pulses: Pulses, eligible: Array) -> tuple[Array, Array]:
    heights = np.where(eligible, pulses.height, 0.0)
    pair = np.sort(np.argsort(-heights, axis=1, kind="stable")[:, :2], axis=1)
    first, second = pulses.at(pair[:, 0]), pulses.at(pair[:, 1])
    spacing = second.middle - first.middle
    reach = np.minimum(spacing / 2, GATE_REACH * np.maximum(first.width, second.width))
    gates = np.stack([_gate(echo, pulses, reach) for echo in (first, second)], axis=1)
    gates[eligible.sum(axis=1) < 2] = np.nan

    is_rival = heights > RIVAL * np.minimum(first.height, second.height)
    is_rival &= (pulses.peak != first.peak) & (pulses.peak != second.peak) & (eligible.sum(axis=1) > 2)[:, None]
    # A true multiple arrives a whole number of delays after the first echo, and follows one that is not much weaker.
    row, column = np.nonzero(is_rival & (pulses.peak > second.peak))
    start, delay, slack = first.middle[row], spacing[row], second.width[row]
    in_delays = (pulses.middle[row, column, None] - start) / delay
    on_time = np.abs(in_delays - np.rint(in_delays)) * delay <= slack
    precedes = np.abs(pulses.middle[row] - start - (np.rint(in_delays) - 1) * delay) <= slack
    is_rival[row, column] = ~(on_time & precedes & (heights[row] > RIVAL * heights[row, column, None])).any(axis=1)
    return gates, np.asarray(is_rival.any(axis=1))


def _gate(echo: Pulses, pulses: Pulses, reach: Array) -> Array:
    """Stops halfway to any strong neighbour."""
    strong = pulses.height > RIVAL * echo.height
    starts = np.where(strong & (pulses.peak < echo.peak), (pulses.onset + pulses.width + echo.onset) / 2, -np.inf)
    stops = np.where(strong & (pulses.peak > echo.peak), (echo.onset + echo.width + pulses.onset) / 2, np.inf)
    start, stop = np.maximum(starts, echo.peak - reach).max(axis=1), np.minimum(stops, echo.peak + reach).min(axis=1)
    return np.stack([start, stop], axis=1)
