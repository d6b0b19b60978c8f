"""Kuo's models of a plane wave exp(iωt − βx): absorption is Re β, and phase velocity ω/Im β."""

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.instruments.absorption.stokes import classical_absorption


def relaxing_modulus(frequency: ArrayLike, relaxation_time: ArrayLike, relaxation_strength: ArrayLike) -> Array:
    """1 + Σ E·iωτ/(1 + iωτ): the longitudinal modulus over its static value."""
    z = 2j * np.pi * np.multiply.outer(frequency, np.atleast_1d(relaxation_time))
    return 1 + (np.atleast_1d(relaxation_strength) * z / (1 + z)).sum(axis=-1)


def maxwell_wave(
    frequency: ArrayLike, low_frequency_speed: float, relaxation_time: ArrayLike, relaxation_strength: ArrayLike
) -> tuple[Array, Array]:
    """Absorption in Np/m and phase velocity in m/s, for one relaxation (Eq. 20) or several (Eq. 17)."""
    modulus = relaxing_modulus(frequency, relaxation_time, relaxation_strength)
    return _absorption_and_velocity(frequency, 1 / (low_frequency_speed * np.sqrt(modulus)))


def conducting_wave(
    frequency: ArrayLike,
    density: float,
    modulus: ArrayLike,
    heat_capacity: ArrayLike,
    coupling: ArrayLike,
    conductivity: float,
) -> tuple[Array, Array]:
    """Absorption and phase velocity with heat conduction: the sound branch of Kuo's Eq. 14.

    modulus: his A, the isothermal longitudinal modulus in Pa. heat_capacity: at constant volume, in J/(kg K).
    coupling: the product of his thermal-stress term and B; for a simple fluid T(α/βT)²/ρ. All three may be
    complex functions of frequency. The quartic is expanded anew from his Eq. 13, as the printed one is garbled.
    """
    omega, modulus, heat_capacity = 2 * np.pi * np.asarray(frequency), np.asarray(modulus), np.asarray(heat_capacity)
    quartic = -conductivity * modulus / density
    square = 1j * omega * (heat_capacity * modulus + coupling) - conductivity * omega**2
    constant = 1j * omega**3 * density * heat_capacity
    # The smaller root in β², in the form that stays exact as the conductivity vanishes.
    beta_squared = -2 * constant / (square * (1 + np.sqrt(1 - 4 * quartic * constant / square**2)))
    return _absorption_and_velocity(frequency, np.sqrt(-beta_squared) / omega)


def _absorption_and_velocity(frequency: ArrayLike, slowness: Array) -> tuple[Array, Array]:
    return -2 * np.pi * np.asarray(frequency) * slowness.imag, 1 / slowness.real


def volume_viscosity(
    absorption: Array, frequency: Array, density: Array, speed: Array, shear_viscosity: Array
) -> Array:
    """Pa s: what the absorption holds beyond Stokes's. It is a constant only well below every relaxation."""
    stokes = classical_absorption(shear_viscosity, density, speed) * frequency**2
    return 4 / 3 * shear_viscosity * (absorption / stokes - 1)
