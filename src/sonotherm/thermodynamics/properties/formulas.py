"""Exact properties as plain functions of SI arrays. No NumPy here: the Snakefile reads the table of properties."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sonotherm.core.arrays import Array


def acoustic_impedance(density: Array, speed_of_sound: Array) -> Array:
    return density * speed_of_sound


def adiabatic_compressibility(density: Array, speed_of_sound: Array) -> Array:
    return 1 / (density * speed_of_sound**2)


def thermal_expansion(density: Array, density_by_temperature: Array) -> Array:
    return -density_by_temperature / density


def compressibility_from_density(density: Array, density_by_pressure: Array) -> Array:
    return density_by_pressure / density


def isothermal_compressibility(
    adiabatic_compressibility: Array, thermal_expansion: Array, density: Array, heat_capacity: Array, temperature: Array
) -> Array:
    return adiabatic_compressibility + temperature * thermal_expansion**2 / (density * heat_capacity)


def heat_capacity(
    isothermal_compressibility: Array,
    adiabatic_compressibility: Array,
    thermal_expansion: Array,
    density: Array,
    temperature: Array,
) -> Array:
    """From a small difference of compressibilities: it magnifies every error of the density surface."""
    return temperature * thermal_expansion**2 / (density * (isothermal_compressibility - adiabatic_compressibility))


def isochoric_heat_capacity(
    heat_capacity: Array,
    isothermal_compressibility: Array,
    thermal_expansion: Array,
    density: Array,
    temperature: Array,
) -> Array:
    return heat_capacity - temperature * thermal_expansion**2 / (density * isothermal_compressibility)


def heat_capacity_ratio(heat_capacity: Array, isochoric_heat_capacity: Array) -> Array:
    return heat_capacity / isochoric_heat_capacity


def thermal_pressure_coefficient(thermal_expansion: Array, isothermal_compressibility: Array) -> Array:
    return thermal_expansion / isothermal_compressibility


def internal_pressure(thermal_pressure_coefficient: Array, pressure: Array, temperature: Array) -> Array:
    return temperature * thermal_pressure_coefficient - pressure


def gruneisen_parameter(thermal_expansion: Array, speed_of_sound: Array, heat_capacity: Array) -> Array:
    return thermal_expansion * speed_of_sound**2 / heat_capacity


def nonlinearity_parameter(
    density: Array,
    speed_of_sound: Array,
    speed_by_pressure: Array,
    speed_by_temperature: Array,
    thermal_expansion: Array,
    heat_capacity: Array,
    temperature: Array,
) -> Array:
    heating = temperature * thermal_expansion / heat_capacity * speed_by_temperature
    return 2 * speed_of_sound * (density * speed_by_pressure + heating)


def relaxation_time(viscosity: Array, adiabatic_compressibility: Array) -> Array:
    return 4 / 3 * viscosity * adiabatic_compressibility


def molar_sound_velocity(density: Array, speed_of_sound: Array, molar_mass: Array) -> Array:
    return molar_mass / density * speed_of_sound ** (1 / 3)


def molar_compressibility(density: Array, adiabatic_compressibility: Array, molar_mass: Array) -> Array:
    return molar_mass / density * adiabatic_compressibility ** (-1 / 7)


def joule_thomson_coefficient(
    thermal_expansion: Array, density: Array, heat_capacity: Array, temperature: Array
) -> Array:
    return (temperature * thermal_expansion - 1) / (density * heat_capacity)


def adiabatic_heating(thermal_expansion: Array, density: Array, heat_capacity: Array, temperature: Array) -> Array:
    return temperature * thermal_expansion / (density * heat_capacity)


def gibbs_energy(enthalpy: Array, entropy: Array, temperature: Array) -> Array:
    return enthalpy - temperature * entropy
