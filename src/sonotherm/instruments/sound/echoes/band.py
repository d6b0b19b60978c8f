"""The frequency band of the echoes, and the noise in it. Frequencies are in cycles per sample."""

import math

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.sampling import first_true, taper

# Edges of the pass band, as multiples of the carrier: wide enough for a pulse of one or two cycles.
BAND_RISES, BAND_FALLS = (0.15, 0.5), (1.7, 2.6)
NOISE_SAMPLES = 512  # about as many as a record's band has independent ones


def thinning(size: int, carrier: Array) -> Array:
    """The largest step n at which every nth sample of a record's analytic signal still holds its whole band."""
    widest = np.minimum(1 / (BAND_FALLS[1] * carrier), size // NOISE_SAMPLES).clip(1)
    return np.gcd(2 ** np.log2(widest).astype(int), size)


def analytic_spectrum(spectrum: Array, size: int, carrier: Array, bins: int) -> Array:
    """The first `bins` of the one-sided spectrum in the band. The filter has no phase, so it delays nothing."""
    carriers, which = np.unique(carrier, return_inverse=True)
    filled = min(bins, spectrum.shape[1])
    gain = 2 * response(np.arange(filled) / size, carriers)
    result = gain.astype(spectrum.dtype)[which]
    result *= spectrum[:, :filled]
    return result if filled == bins else np.pad(result, ((0, 0), (0, bins - filled)))


def response(frequency: Array, carrier: Array) -> Array:
    """The gain of the band filter, by record and frequency."""
    low, high = BAND_RISES, BAND_FALLS
    rising = taper(frequency, low[0] * carrier, np.ones_like(carrier) * np.inf, (low[1] - low[0]) * carrier)
    top = np.minimum(high[1] * carrier, 0.5)
    falling = taper(frequency, -np.inf * carrier, top, np.maximum(top - high[0] * carrier, 0.05 * top))
    return rising * falling


def noise_variance(envelope: Array) -> Array:
    """The variance of the real noise under an envelope, from the stretches that hold no pulse.

    The squared envelope of Gaussian noise is exponential. Its lower quartile gives a first mean, which is
    refined from all values below a multiple of that mean.
    """
    power = np.square(envelope[:, :: max(1, envelope.shape[1] // NOISE_SAMPLES)])
    power.sort(axis=1)
    count, size = power.shape
    below, part = divmod((size - 1) / 4, 1)
    quartile = power[:, int(below) : int(below) + 2].astype(float)
    mean = ((1 - part) * quartile[:, 0] + part * quartile[:, -1]) / -math.log(0.75)
    limit = 4.0
    mean_below_limit = 1 - limit / math.expm1(limit)
    edges = np.repeat(size * np.arange(count), 2)
    for _ in range(4):
        quiet = first_true(power > (limit * mean).astype(power.dtype)[:, None], size)
        edges[1::2] = edges[::2] + quiet
        sums = np.add.reduceat(power.ravel(), edges[:-1] if quiet[-1] == size else edges)[::2]
        mean = sums / quiet.clip(1) / mean_below_limit
    return mean / 2
