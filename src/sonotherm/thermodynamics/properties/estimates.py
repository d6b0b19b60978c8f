"""Empirical estimates as plain functions of SI arrays. Their constants hold in SI only."""

from __future__ import annotations

from math import pi
from typing import TYPE_CHECKING

from sonotherm.core.constants import AVOGADRO, BOLTZMANN, GAS_CONSTANT, PLANCK

if TYPE_CHECKING:
    from sonotherm.core.arrays import Array

AUERBACH, AUERBACH_LU_PENG = 6.33e-10, 6.3e-10
JACOBSON_AT_ZERO, JACOBSON_PER_KELVIN = 93.875e-8, 0.375e-8
FREE_VOLUME_CONSTANT = 4.28e9
VISCOSITY_CONSTANT = 4.28e8
# Lu and Peng take CO2 to behave as a liquid below these values of Rao's and of their form of Wada's function.
LIQUID_LIKE_CO2 = {"molar_sound_velocity": 5e-4, "molar_compressibility_lu_peng": 1.5e-3}


def surface_tension(density: Array, speed_of_sound: Array) -> Array:
    return AUERBACH * density * speed_of_sound**1.5


def thermal_conductivity(density: Array, speed_of_sound: Array, molar_mass: Array, bridgman_delta: Array) -> Array:
    return 3 * bridgman_delta * (AVOGADRO * density / molar_mass) ** (2 / 3) * BOLTZMANN * speed_of_sound


def thermal_diffusivity(thermal_conductivity: Array, density: Array, heat_capacity: Array) -> Array:
    return thermal_conductivity / (density * heat_capacity)


def thermal_effusivity(thermal_conductivity: Array, density: Array, heat_capacity: Array) -> Array:
    return (thermal_conductivity * density * heat_capacity) ** 0.5


def free_length(adiabatic_compressibility: Array, temperature: Array) -> Array:
    return (JACOBSON_AT_ZERO + JACOBSON_PER_KELVIN * temperature) * adiabatic_compressibility**0.5


def _covolume(volume: Array, x: Array, divisor: float) -> Array:
    return volume * (1 - ((1 + x / divisor) ** 0.5 - 1) / x)


def van_der_waals_b(density: Array, speed_of_sound: Array, molar_mass: Array, temperature: Array) -> Array:
    return _covolume(molar_mass / density, molar_mass * speed_of_sound**2 / (GAS_CONSTANT * temperature), 3)


def debye_temperature(density: Array, speed_of_sound: Array, heat_capacity_ratio: Array, molar_mass: Array) -> Array:
    a = 4 / (3 * heat_capacity_ratio)
    poisson = (3 * a - 2) / (6 * a + 2)
    longitudinal, transverse = (1 + poisson) / (3 * (1 - poisson)), 2 * (1 + poisson) / (3 * (1 - 2 * poisson))
    modes = 9 * AVOGADRO * density / (4 * pi * molar_mass * (longitudinal**1.5 + 2 * transverse**1.5))
    return PLANCK / BOLTZMANN * speed_of_sound * modes ** (1 / 3)


def free_volume(speed_of_sound: Array, viscosity: Array, molar_mass: Array) -> Array:
    return (molar_mass * speed_of_sound / (FREE_VOLUME_CONSTANT * viscosity)) ** 1.5


def viscosity_estimate(density: Array, speed_of_sound: Array, van_der_waals_b: Array, molar_mass: Array) -> Array:
    return molar_mass * speed_of_sound / (VISCOSITY_CONSTANT * (molar_mass / density - van_der_waals_b) ** (2 / 3))


def self_diffusion(density: Array, viscosity: Array, molar_mass: Array, temperature: Array) -> Array:
    return BOLTZMANN * temperature * (AVOGADRO * density / molar_mass) ** (1 / 3) / (2 * pi * viscosity)


def molar_compressibility_lu_peng(density: Array, adiabatic_compressibility: Array, molar_mass: Array) -> Array:
    return molar_mass / density * (molar_mass * adiabatic_compressibility) ** (-1 / 7)


def van_der_waals_b_lu_peng(density: Array, speed_of_sound: Array, molar_mass: Array, temperature: Array) -> Array:
    return _covolume(molar_mass / density, molar_mass * speed_of_sound**2 / (GAS_CONSTANT * temperature), 1)


def surface_tension_lu_peng(density: Array, speed_of_sound: Array) -> Array:
    return AUERBACH_LU_PENG * density * speed_of_sound**1.5
