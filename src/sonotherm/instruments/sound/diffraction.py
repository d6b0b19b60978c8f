"""Diffraction between two coaxial pistons of one radius (Rogers and Van Buren, 1974)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array, as_float
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.propagation import propagate, with_relative_error

FREQUENCIES_IN_BAND = 11
BANDWIDTH_LIMITS = 0.01, 0.3  # rms, of the carrier; what lies beyond was lost in noise
LOWEST_IN_BAND = 0.05  # of the carrier
FEWEST_ANGLES, MOST_ANGLES = 12, 2000  # of the integral over a piston


def diffraction_factor(path: ArrayLike, wavelength: ArrayLike, radius: ArrayLike) -> Array:
    """The mean pressure on a receiver over that of a plane wave, for two coaxial pistons of one radius.

    D = 1 − exp(−ix)·[J₀(x) + i·J₁(x)] with x = 2πa²/(λz), for a wave that goes as exp(iωt).

    Parameters
    ----------
    path : array_like
        z, the distance that the sound has travelled. [m]
    wavelength : array_like
        λ, in the liquid. [m]
    radius : array_like
        a, of each transducer. [m]

    Returns
    -------
    ndarray of complex
        D. Its modulus corrects an absorption. Its phase is a lead, and corrects a delay. [1]

    References
    ----------
    Rogers and Van Buren (1974).

    Examples
    --------
    Far from the transducer the modulus tends to πa²/(λz):

    >>> from sonotherm import diffraction_factor
    >>> print(f"{abs(diffraction_factor(path=1.0, wavelength=1e-3, radius=1e-3)):.5f}")
    0.00314
    """
    from scipy.special import j0, j1  # slow to import, and most campaigns need no correction

    x = 2 * np.pi * as_float(radius) ** 2 / (as_float(wavelength) * as_float(path))
    return 1 - np.exp(-1j * x) * (j0(x) + 1j * j1(x))


def diffraction_between(first_path: Array, extra_path: Array, wavelength: Array, radius: Array) -> Array:
    """ln(D₂/D₁) for two echoes: the real part in nepers, the imaginary part in radians."""
    return np.log(
        diffraction_factor(first_path + extra_path, wavelength, radius)
        / diffraction_factor(first_path, wavelength, radius)
    )


def diffraction_of_one(path: Array, wavelength: Array, radius: Array) -> Array:
    """ln D for one arrival."""
    return np.log(diffraction_factor(path, wavelength, radius))


def pulse_leads(
    first_path: float | None, extra_path: Array, wavelength: Array, bandwidth: Array, radius: float
) -> tuple[Array, Array]:
    """How early a pulse's carrier and its envelope arrive, both in radians of the carrier.

    The phase of D has ripples, which a pulse averages over its band: a Gaussian of this relative rms width.
    """
    nodes, weights = np.polynomial.hermite_e.hermegauss(FREQUENCIES_IN_BAND)
    frequency = (1 + np.multiply.outer(nodes, np.clip(bandwidth, *BANDWIDTH_LIMITS))).clip(LOWEST_IN_BAND)
    if first_path is None:
        phase = np.angle(_exact_factor(extra_path, wavelength / frequency, radius))
    else:
        second, first = (
            _exact_factor(z, wavelength / frequency, radius) for z in (first_path + extra_path, first_path)
        )
        phase = np.angle(second * first.conj())
    detuning = frequency - weights @ frequency / weights.sum()
    return (
        weights @ (frequency * phase) / (weights @ frequency**2),
        weights @ (detuning * phase) / (weights @ detuning**2),
    )


def _exact_factor(path: Array | float, wavelength: Array, radius: float) -> Array:
    """D = 1 − (4/π)∫exp(−ik(√(z² + 4a²cos²θ) − z))·sin²θ dθ from 0 to π/2.

    `diffraction_factor` is its limit for z ≫ a.
    """
    wavenumber = 2 * np.pi / wavelength
    largest_phase = np.nan_to_num(wavenumber * (np.hypot(path, 2 * radius) - path), posinf=0).max(initial=0)
    count = min(FEWEST_ANGLES + int(largest_phase / 3), MOST_ANGLES)
    total = np.zeros(wavenumber.shape, dtype=complex)
    with np.errstate(invalid="ignore"):  # records that are left out have no wavelength
        for angle in (np.arange(count) + 0.5) * np.pi / (2 * count):
            total += np.exp(-1j * wavenumber * (np.hypot(path, 2 * radius * np.cos(angle)) - path)) * np.sin(angle) ** 2
    return 1 - 2 * total / count


def diffraction_correction(
    logarithm: Callable[..., Array], part: str, error: Uncertain, *geometry: Uncertain
) -> Uncertain:
    """The "real" (nepers) or "imag" (radians) part of `logarithm(*geometry)`, with the model's relative error."""

    def model(*inputs: Array) -> Array:
        with np.errstate(invalid="ignore"):  # records that are left out have no wavelength
            return with_relative_error(getattr(logarithm(*inputs[:-1]), part), inputs[-1])

    return propagate(model, *geometry, error)
