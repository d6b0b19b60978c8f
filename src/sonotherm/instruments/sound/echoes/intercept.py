"""The phase intercept of two echoes' cross-spectrum, once the first has been absorbed to the shape of the second.

The slope of the phase is the delay of the envelope, which has no cycles. Measured from the right extremum, the
phase runs to about zero at zero frequency; each half cycle of error adds π. Positions are in samples.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes import band
from sonotherm.instruments.sound.echoes.refinement import NEWTON_STEPS, Window, echo_spectra
from sonotherm.instruments.sound.echoes.sampling import ALL, Rows, groups, ratio, take

ABSORPTIONS = np.arange(0, 4.1, 0.25)  # nepers at the carrier, growing as f²
USABLE_POWER = 3.0  # of the first echo over the noise: where a frequency counts half


class Echoes(NamedTuple):
    """Filtered records and what is known of their first echo."""

    signals: Array
    window: Window
    carrier: Array
    noise_energy: Array  # under the window
    white_variance: Array

    def select(self, rows: Rows) -> "Echoes":
        signals, window, *rest = self
        return Echoes(signals[rows], window.select(rows), *(values[rows] for values in rest))


class PhaseLine(NamedTuple):
    lag: Array  # of the envelope
    first_variance: Array  # of that lag, from the noise on the first echo
    second_variance: Array
    omega: Array  # the mean angular frequency of the cross-spectrum
    crest: Array  # the lag of a crest of the correlation near the envelope's peak
    bandwidth: Array  # rms, as a part of omega
    mismatch: Array  # the part of 1 − r that neither noise, absorption nor a phase shift explains

    def intercept(self, lag: Array) -> Array:
        """In radians, for the extremum nearest to `lag`."""
        half_cycles = np.rint((lag - self.crest) * self.omega / np.pi)
        return (self.crest - self.lag) * self.omega + np.pi * half_cycles


def fit_phase(echoes: Echoes, lag: Array) -> PhaseLine:
    """Fits delay, phase shift and absorption of the echo that follows the first by about `lag`."""
    results = np.empty((len(PhaseLine._fields), len(lag)))
    for rows, length in groups(echoes.window.fft_length):
        results[:, rows] = _fit(echoes.select(rows), lag[rows], length)
    return PhaseLine(*results)


def _fit(echoes: Echoes, lag: Array, length: int) -> PhaseLine:
    spectra = echo_spectra(echoes.signals, echoes.window, lag, length, ALL)
    first, second = (part.astype(complex) * np.sqrt(2 / length) for part in spectra)
    frequency = fft.rfftfreq(length)
    omega = 2 * np.pi * frequency
    noise = band.response(frequency, echoes.carrier) ** 2
    noise *= ratio(echoes.noise_energy, noise.sum(axis=1))[:, None]
    first_power, second_power = np.abs(first) ** 2, np.abs(second) ** 2
    cross = first.conj() * second
    # Far from the carrier, noise times noise would have the most leverage on the slope.
    usable = ratio(first_power**2, first_power**2 + (USABLE_POWER * noise) ** 2)
    whole = np.rint(lag)
    offset = _envelope_peak(cross * usable, omega, lag - whole)[0]

    gains = np.exp(-ABSORPTIONS[:, None] * (frequency / echoes.carrier[:, None, None]) ** 2)
    turned = _advance(cross * usable, omega, offset)
    explained = np.abs((gains * turned[:, None]).sum(axis=2)) ** 2
    gain = take(gains, ratio(explained, (gains**2 * (first_power * usable)[:, None]).sum(axis=2)).argmax(axis=1))
    weight = gain * usable
    offset, peak, centre, curvature = _envelope_peak(cross * weight, omega, offset)

    leverage = (weight * (omega - centre[:, None])) ** 2
    # No curvature means no peak, and so nothing known of its place.
    first_variance, second_variance = (
        np.where(curvature > 0, echoes.white_variance * ratio((leverage * power).sum(axis=1), curvature**2), length**2)
        for power in (second_power, first_power)
    )
    energies = (first_power * gain**2).sum(axis=1), second_power.sum(axis=1)
    height = np.abs(_advance(cross * gain, omega, offset).sum(axis=1))
    noise_share = ratio((noise * gain**2).sum(axis=1), energies[0]) + ratio(echoes.noise_energy, energies[1])
    return PhaseLine(
        whole + offset,
        first_variance,
        second_variance,
        centre,
        whole + offset - np.angle(peak) / centre,
        np.sqrt(ratio(curvature.clip(0), np.abs(peak))) / centre,
        (1 - ratio(height, np.sqrt(energies[0] * energies[1])) - noise_share).clip(0),
    )


def _envelope_peak(cross: Array, omega: Array, offset: Array) -> tuple[Array, Array, Array, Array]:
    """Newton steps to the peak: its place, and the analytic correlation, its frequency and its curvature there."""
    step = np.zeros_like(offset)
    for _ in range(NEWTON_STEPS + 1):
        offset = offset + step
        turned = _advance(cross, omega, offset)
        peak = turned.sum(axis=1)
        turned = turned * np.exp(-1j * np.angle(peak))[:, None]
        centre = ratio((turned.real * omega).sum(axis=1), np.abs(peak)).clip(omega[1], np.pi)
        detuning = omega - centre[:, None]
        curvature = (turned.real * detuning**2).sum(axis=1)
        step = -ratio((turned.imag * detuning).sum(axis=1), np.abs(curvature)).clip(-np.pi / centre, np.pi / centre)
    return offset, peak, centre, curvature


def _advance(spectrum: Array, omega: Array, offset: Array) -> Array:
    """spectrum · exp(iω · offset) for evenly spaced ω from zero, where powers can replace the slow exponentials."""
    turns = np.empty_like(spectrum)
    turns[:, 0], turns[:, 1:] = 1, np.exp(1j * omega[1] * offset)[:, None]
    return turns.cumprod(axis=1) * spectrum
