"""The spectral ratio of two echoes in one record."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.sampling import taper

BAND_EDGE = 0.2  # of the weaker spectrum's peak
LEAST_SIGNAL_TO_NOISE = 15
MOST_FREQUENCIES = 12
HIGHEST_FREQUENCY = 0.45  # of the sample rate: just below Nyquist's limit


class Spectra(NamedTuple):
    frequency: Array
    ratio: Array  # second over first, without the stated delay
    noise: Array  # standard deviation of its logarithm and of its phase
    usable: Array


def echo_spectra(
    signal: Array,
    interval: float,
    window: tuple[float, float],
    delay: float,
    carrier: float,
    frequency: Array | None = None,
) -> Spectra:
    """`window` holds the first echo, in s from the first sample.

    By default the frequencies lie an inverse window length apart, so that their noise is independent.
    """
    time = np.arange(len(signal)) * interval
    # Absorption stretches the second echo.
    margin = min(2 / carrier, (delay - window[1] + window[0]) / 2)
    start, stop, ramp = window[0] - max(margin, 0), window[1] + max(margin, 0), np.array([1.5 / carrier])
    if frequency is None:
        step = max(1 / (stop - start - ramp[0]), 1.2 * carrier / MOST_FREQUENCIES)
        frequency = carrier + step * np.arange(-int(0.8 * carrier / step), int(carrier / step) + 1)
        frequency = frequency[frequency < HIGHEST_FREQUENCY / interval]

    def transform(shift: float) -> Array:
        rows = slice(*np.searchsorted(time, [start + shift, stop + shift]))
        weights = taper(time[rows] - shift, np.array([start]), np.array([stop]), ramp)[0]
        values = (signal[rows] - signal[rows] @ weights / weights.sum()) * weights
        return np.exp(-2j * np.pi * np.multiply.outer(frequency, time[rows] - shift)) @ values

    first, second = transform(0.0), transform(delay)
    # The same window on other stretches of the record gives the noise; most of them hold no pulse.
    shifts = np.arange(0, time[-1] - (stop - start), (stop - start) / 2)[:60] - start
    quiet = [shift for shift in shifts if min(abs(shift), abs(shift - delay)) > stop - start] or shifts
    deviation = np.sqrt(np.median(np.abs([transform(shift) for shift in quiet]) ** 2) / np.log(2) / 2)
    sizes = np.abs([first, second]).clip(1e-300)
    noise = deviation * np.sqrt(np.sum(sizes**-2.0, axis=0))
    in_band = (sizes > BAND_EDGE * sizes.max(axis=1, keepdims=True)).all(axis=0)
    return Spectra(
        frequency, second / np.where(first != 0, first, np.nan), noise, in_band & (noise < 1 / LEAST_SIGNAL_TO_NOISE)
    )
