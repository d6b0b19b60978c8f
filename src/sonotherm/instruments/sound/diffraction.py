"""Diffraction between two coaxial pistons of one radius (Rogers and Van Buren, 1974)."""

from collections.abc import Callable

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.propagation import propagate, with_relative_error


def diffraction_factor(path: Array, wavelength: Array, radius: Array) -> Array:
    """The mean pressure on the receiver over that of a plane wave, for exp(iωt). Its phase is a lead."""
    from scipy.special import j0, j1  # slow to import, and most campaigns need no correction

    x = 2 * np.pi * radius**2 / (wavelength * path)
    return 1 - np.exp(-1j * x) * (j0(x) + 1j * j1(x))


def diffraction_between(first_path: Array, extra_path: Array, wavelength: Array, radius: Array) -> Array:
    """ln(D₂/D₁) for two echoes: the real part in nepers, the imaginary part in radians."""
    return np.log(
        diffraction_factor(first_path + extra_path, wavelength, radius)
        / diffraction_factor(first_path, wavelength, radius)
    )


def diffraction_correction(
    logarithm: Callable[..., Array], part: str, error: Uncertain, *geometry: Uncertain
) -> Uncertain:
    """The "real" (nepers) or "imag" (radians) part of `logarithm(*geometry)`, with the model's relative error."""

    def model(*inputs: Array) -> Array:
        with np.errstate(invalid="ignore"):  # records that are left out have no wavelength
            return with_relative_error(getattr(logarithm(*inputs[:-1]), part), inputs[-1])

    return propagate(model, *geometry, error)
