"""A record in the echoes' band, correlated with its own first echo. Positions are in samples."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes import band
from sonotherm.instruments.sound.echoes.refinement import Window
from sonotherm.instruments.sound.echoes.sampling import (
    Gated,
    columns,
    first_true,
    gated,
    last_true,
    row_dot,
    single_taper,
)

ECHO_EDGE = 0.01  # of its peak
EDGE_IN_NOISE = 1.5  # times the rms noise, in which a weak echo ends sooner
RAMP_CYCLES = 1.5
LONGEST_RAMP = 0.15  # of the window, so that a short one keeps a flat top


class Correlated(NamedTuple):
    carrier: Array
    analytic: Array  # the filtered record is its real part
    noise: Array  # variance in the band
    first: Gated  # the envelope in the first gate
    window: Window
    template_energy: Array
    correlation: Array  # analytic, by lag
    step: int  # samples from one lag of the correlation to the next


def correlate(spectrum: Array, size: int, carrier: Array, step: int, start: Array, stop: Array) -> Correlated:
    """Finds the strongest pulse between `start` and `stop`, and correlates the whole record with it.

    `spectrum` is the real FFT of `size` samples, and `step` at most what `band.thinning` allows.
    """
    in_band = band.analytic_spectrum(spectrum, size, carrier, size // step)
    analytic = fft.ifft(in_band, size)
    thinned = analytic[:, ::step].copy()
    noise = band.noise_variance(np.abs(thinned))
    first = gated(analytic, start, stop)
    onset, end = _extent(first, np.maximum(ECHO_EDGE * first.height, EDGE_IN_NOISE * np.sqrt(noise)))
    ramp = RAMP_CYCLES / carrier
    window = echo_window(np.maximum(onset - ramp, start), np.minimum(end + ramp, stop), carrier)

    part, template = columns(size // step, window.start / step, window.stop / step), thinned
    template[:, : part.start], template[:, part.stop :] = 0, 0
    # A real echo's positive frequencies are half its analytic signal.
    template[:, part] *= single_taper(part, *(bound / step for bound in window)) / 2
    parts = template.view(template.real.dtype)
    energy = 2 * step * row_dot(parts, parts)
    cross = fft.fft(template, overwrite_x=True)
    np.conjugate(cross, out=cross)
    cross *= in_band
    return Correlated(carrier, analytic, noise, first, window, energy, fft.ifft(cross, overwrite_x=True), step)


def echo_window(start: Array, stop: Array, carrier: Array) -> Window:
    stop = np.maximum(stop, start + 2)
    return Window(start, stop, np.minimum(RAMP_CYCLES / carrier, LONGEST_RAMP * (stop - start)))


def _extent(envelope: Gated, edge: Array) -> tuple[Array, Array]:
    """The nearest samples on either side of the peak that are below `edge`; infinitely far if there is none."""
    quiet = ~envelope.above(edge)
    narrow = np.min_scalar_type(-quiet.shape[1] - 1)
    index, peak = np.arange(quiet.shape[1], dtype=narrow), (envelope.peak - envelope.begin).astype(narrow)[:, None]
    before, after = last_true(quiet & (index < peak), -np.inf), first_true(quiet & (index > peak), np.inf)
    return envelope.begin + before, envelope.begin + after
