"""Diffraction between two coaxial pistons of one radius (Rogers and Van Buren, 1974)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array, as_float
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.propagation import propagate, with_relative_error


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


def diffraction_correction(
    logarithm: Callable[..., Array], part: str, error: Uncertain, *geometry: Uncertain
) -> Uncertain:
    """The "real" (nepers) or "imag" (radians) part of `logarithm(*geometry)`, with the model's relative error."""

    def model(*inputs: Array) -> Array:
        with np.errstate(invalid="ignore"):  # records that are left out have no wavelength
            return with_relative_error(getattr(logarithm(*inputs[:-1]), part), inputs[-1])

    return propagate(model, *geometry, error)
