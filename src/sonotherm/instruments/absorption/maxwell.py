"""Kuo's models of a plane wave exp(iωt − βx): absorption is Re β, and phase velocity ω/Im β."""

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array, as_float
from sonotherm.instruments.absorption.stokes import classical_absorption


def relaxing_modulus(frequency: ArrayLike, relaxation_time: ArrayLike, relaxation_strength: ArrayLike) -> Array:
    """The longitudinal modulus of a relaxing liquid over its static value: 1 + Σ E·iωτ/(1 + iωτ).

    Parameters
    ----------
    frequency : array_like
        f = ω/2π. [Hz]
    relaxation_time : array_like
        τ: one number, or one for each relaxation. [s]
    relaxation_strength : array_like
        E: what each relaxation adds to the modulus at high frequency, over the static modulus. [1]

    Returns
    -------
    ndarray of complex
        The ratio, with the shape of `frequency`. [1]

    References
    ----------
    H. L. Kuo (1972), Variation of Ultrasonic Velocity and Absorption with Frequency in High Viscosity Oils,
    Eqs. 17 and 20.

    Examples
    --------
    At ωτ = 1 a relaxation adds E·(1 + i)/2:

    >>> from math import pi
    >>> from sonotherm import relaxing_modulus
    >>> print(f"{relaxing_modulus(1e7 / (2 * pi), 1e-7, 0.2):.3f}")
    1.100+0.100j
    """
    z = 2j * np.pi * np.multiply.outer(as_float(frequency), np.atleast_1d(relaxation_time))
    return 1 + (np.atleast_1d(relaxation_strength) * z / (1 + z)).sum(axis=-1)


def maxwell_wave(
    frequency: ArrayLike, low_frequency_speed: float, relaxation_time: ArrayLike, relaxation_strength: ArrayLike
) -> tuple[Array, Array]:
    """Absorption and phase velocity of sound in a liquid with Maxwell relaxations.

    The wave is exp(iωt − βx), with β = iω/(v₀·√M) and M from `relaxing_modulus`.

    Parameters
    ----------
    frequency : array_like
        f = ω/2π. [Hz]
    low_frequency_speed : float
        v₀, the speed of sound well below every relaxation. [m/s]
    relaxation_time : array_like
        τ: one number, or one for each relaxation. [s]
    relaxation_strength : array_like
        E: what each relaxation adds to the modulus at high frequency, over the static modulus. [1]

    Returns
    -------
    absorption : ndarray
        Of the amplitude. [Np/m]
    phase_velocity : ndarray
        At each frequency. [m/s]

    References
    ----------
    H. L. Kuo (1972), Variation of Ultrasonic Velocity and Absorption with Frequency in High Viscosity Oils,
    Eq. 20 for one relaxation and Eq. 17 for several.

    Examples
    --------
    >>> from sonotherm import maxwell_wave
    >>> absorption, velocity = maxwell_wave([0.5e6, 2e6, 18e6], 1500, 1e-7, 0.1135)
    >>> print(absorption.round(3))
    [ 33.451 209.088 319.853]
    >>> print(velocity.round(3))
    [1508.211 1552.798 1582.259]
    """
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
    """Absorption and phase velocity of sound in a liquid that conducts heat.

    `modulus`, `heat_capacity` and `coupling` may be complex, with one value for each frequency.

    Parameters
    ----------
    frequency : array_like
        f = ω/2π. [Hz]
    density : float
        ρ. [kg/m³]
    modulus : array_like
        Kuo's A, the isothermal longitudinal modulus; for a simple fluid 1/βT. [Pa]
    heat_capacity : array_like
        At constant volume. [J/(kg K)]
    coupling : array_like
        The product of Kuo's thermal-stress term and his B; for a simple fluid T(α/βT)²/ρ. [Pa J/(kg K)]
    conductivity : float
        k, the thermal conductivity. [W/(m K)]

    Returns
    -------
    absorption : ndarray
        Of the amplitude. [Np/m]
    phase_velocity : ndarray
        At each frequency. [m/s]

    References
    ----------
    H. L. Kuo (1972), Variation of Ultrasonic Velocity and Absorption with Frequency in High Viscosity Oils,
    the sound branch of Eq. 14. That quartic is garbled in print, so it is expanded anew from Eq. 13.

    Examples
    --------
    Here cp/cv = 1.125 and c = 1500 m/s. Kirchhoff's absorption ω²k(1/cv − 1/cp)/(2ρc³) is 0.00487 Np/m:

    >>> from sonotherm import conducting_wave
    >>> absorption, velocity = conducting_wave(10e6, 1000, 2e9, 2000, coupling=5e11, conductivity=0.15)
    >>> print(f"{absorption:.5f} Np/m, {velocity:.1f} m/s")
    0.00487 Np/m, 1500.0 m/s
    """
    omega = 2 * np.pi * np.asarray(frequency)
    modulus, heat_capacity = np.asarray(as_float(modulus)), np.asarray(as_float(heat_capacity))
    quartic = -(conductivity * modulus) / density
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
