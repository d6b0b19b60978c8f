"""The delay below the sample: Newton steps on the correlation, evaluated from the cross-spectrum.

That is exact for band-limited signals, whereas a parabola through three samples is biased.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.sampling import (
    Rows,
    groups,
    power_of_two,
    ratio,
    row_dot,
    single_taper,
    stretch,
)

NEWTON_STEPS = 3


class Window(NamedTuple):
    """The part of the first echo that is compared, in samples."""

    start: Array
    stop: Array
    ramp: Array

    @property
    def fft_length(self) -> Array:
        return power_of_two(self.stop - self.start + 8)

    def select(self, rows: Rows) -> "Window":
        return Window(*(bound[rows] for bound in self))


class Match(NamedTuple):
    lag: Array  # samples
    correlation: Array  # normalised, from 0 to 1
    lag_per_noise: Array  # standard deviation of the lag for white noise of unit variance
    first_energy: Array
    second_energy: Array
    omega: Array  # a lead of the second echo by φ at all frequencies shortens the lag by φ/omega
    intercept: Array  # that lead in radians: where the phase of the cross-spectrum runs to at zero frequency
    intercept_per_lag: Array  # the ratio of their standard deviations
    bandwidth: Array  # rms, as a part of the mean frequency


def refine(signals: Array, window: Window, lag: Array, sign: Array) -> Match:
    """Moves each `lag` to the nearby extremum of the correlation of the two windowed echoes."""
    results = np.empty((len(Match._fields), len(signals)))
    for rows, length in groups(window.fft_length):
        spectra = echo_spectra(signals, window.select(rows), lag[rows], length, rows)
        results[:, rows] = _refine(*spectra, lag[rows], sign[rows], length)
    return Match(*results)


def echo_spectra(signals: Array, window: Window, lag: Array, length: int, rows: Rows) -> tuple[Array, Array]:
    """The spectra of the two windowed echoes, the second brought forward by `lag` rounded to whole samples."""
    whole = np.rint(lag).astype(int)
    begin = np.floor(window.start).astype(int) - 2

    def spectrum(shift: Array | int, fraction: Array | int) -> Array:
        echo, moved = stretch(signals, begin + shift, length, rows), fraction - begin
        echo *= single_taper(slice(0, length), window.start + moved, window.stop + moved, window.ramp)
        return fft.rfft(echo)

    # The second window follows the fraction too: both echoes are then shaped alike.
    return spectrum(0, 0), spectrum(whole, lag - whole)


def _refine(first: Array, second: Array, lag: Array, sign: Array, length: int) -> Match:
    whole = np.rint(lag)
    fraction = lag - whole
    cross = np.multiply(first.conj(), second)
    real, imaginary = cross.real.copy(), cross.imag.copy()
    omega = (2 * np.pi * fft.rfftfreq(length)).astype(real.dtype)
    one, omega_squared, scale = np.ones_like(omega), omega**2, 2 / length
    for _ in range(NEWTON_STEPS):
        phase = fraction.astype(real.dtype)[:, None] * omega
        cosine, sine = np.cos(phase), np.sin(phase)
        in_phase, quadrature = real * cosine - imaginary * sine, real * sine + imaginary * cosine
        height, curvature = (sign * scale * row_dot(in_phase, weight) for weight in (one, omega_squared))
        step = -ratio(sign * scale * row_dot(quadrature, omega), np.abs(curvature))
        eighth_cycle = np.pi / 4 * np.sqrt(np.abs(ratio(height, curvature)))
        fraction = fraction + step.clip(-eighth_cycle, eighth_cycle)
    powers = [np.abs(spectrum) ** 2 for spectrum in (first, second)]
    energies = [scale * row_dot(power, one) for power in powers]
    slope_energy = scale * row_dot(powers[0] + powers[1], omega_squared)
    return Match(
        whole + fraction,
        ratio(height, np.sqrt(energies[0] * energies[1])).clip(0, 1),
        ratio(np.sqrt(slope_energy), np.abs(curvature)),
        energies[0],
        energies[1],
        *_phase_line(in_phase, quadrature, omega),
    )


def _phase_line(in_phase: Array, quadrature: Array, omega: Array) -> tuple[Array, Array, Array, Array]:
    """The last four fields of a Match, from a straight line through the small phase that is left at the lag."""
    weight, first_moment, second_moment = (row_dot(in_phase, omega**power) for power in range(3))
    phase, phase_moment = (row_dot(quadrature, omega**power) for power in range(2))
    determinant = weight * second_moment - first_moment**2
    return (
        ratio(second_moment, first_moment),
        ratio(phase * second_moment - phase_moment * first_moment, determinant),
        ratio(np.abs(second_moment), np.sqrt(np.abs(determinant))),
        ratio(np.sqrt(determinant.clip(0)), np.abs(first_moment)),
    )
