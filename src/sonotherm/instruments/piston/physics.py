"""Density from the travel of a piston in a thick cylinder."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.constants import ATMOSPHERE


def bore_strain(
    pressure: Array, bore: Array, outer_diameter: Array, youngs_modulus: Array, poisson_ratio: Array
) -> Array:
    """Δr/r of an open-ended cylinder under an absolute inner pressure (Lamé)."""
    wall = (outer_diameter**2 + bore**2) / (outer_diameter**2 - bore**2)
    return (pressure - ATMOSPHERE) / youngs_modulus * (wall + poisson_ratio)


def column_height(volume: Array, bore: Array) -> Array:
    return volume / (np.pi * bore**2 / 4)


def piston_density(
    ambient_density: Array, initial_volume: Array, bore: Array, travel: Array, strain: Array | float = 0.0
) -> Array:
    """ρ₀V₀/V in kg/m³, with the travel counted inwards from where the piston stands at ambient pressure."""
    remaining = 1 - travel / column_height(initial_volume, bore)
    return ambient_density / (remaining * (1 + strain) ** 2)
