"""Density from the travel of a piston in a thick cylinder."""

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array, as_float
from sonotherm.core.constants import ATMOSPHERE


def bore_strain(
    pressure: ArrayLike, bore: ArrayLike, outer_diameter: ArrayLike, youngs_modulus: ArrayLike, poisson_ratio: ArrayLike
) -> Array:
    """Relative growth of the bore of an open-ended thick cylinder under internal pressure.

    Lamé's solution: Δd/d = (p − p₀)/E·[(D² + d²)/(D² − d²) + ν], with one atmosphere p₀ outside.

    Parameters
    ----------
    pressure : array_like
        p, the absolute pressure inside. [Pa]
    bore : array_like
        d, the inner diameter at ambient pressure. [m]
    outer_diameter : array_like
        D, of the cylinder. [m]
    youngs_modulus : array_like
        E, of the wall. [Pa]
    poisson_ratio : array_like
        ν, of the wall. [1]

    Returns
    -------
    ndarray
        Δd/d, which `piston_density` takes as `strain`. [1]

    Examples
    --------
    With D = 3d and 200 MPa above the atmosphere, the strain is 0.001·(10/8 + 0.3):

    >>> from sonotherm import bore_strain
    >>> print(f"{bore_strain(200e6 + 101325, 0.017, 0.051, 200e9, 0.3):.5f}")
    0.00155
    """
    outer_squared, inner_squared = as_float(outer_diameter) ** 2, as_float(bore) ** 2
    wall = (outer_squared + inner_squared) / (outer_squared - inner_squared)
    return (as_float(pressure) - ATMOSPHERE) / as_float(youngs_modulus) * (wall + as_float(poisson_ratio))


def column_height(volume: Array, bore: Array) -> Array:
    return volume / (np.pi * bore**2 / 4)


def piston_density(
    ambient_density: ArrayLike, initial_volume: ArrayLike, bore: ArrayLike, travel: ArrayLike, strain: ArrayLike = 0.0
) -> Array:
    """The density of a fixed mass of liquid under a piston: ρ = ρ₀V₀/V.

    The volume is V = (V₀ − travel·πd²/4)·(1 + strain)².

    Parameters
    ----------
    ambient_density : array_like
        ρ₀, at ambient pressure. [kg/m³]
    initial_volume : array_like
        V₀, at ambient pressure. [m³]
    bore : array_like
        d, the inner diameter at ambient pressure. [m]
    travel : array_like
        Counted inwards from where the piston stands at ambient pressure. [m]
    strain : array_like, optional
        Relative growth of the bore, as from `bore_strain`. [1]

    Returns
    -------
    ndarray
        The density. [kg/m³]

    References
    ----------
    Kiełczyński et al., their article on the speed of sound and density of Camelina sativa oil to 660 MPa.

    Examples
    --------
    The piston shortens a column of 100 mm by a tenth:

    >>> from math import pi
    >>> from sonotherm import piston_density
    >>> print(piston_density(900, pi * 0.01**2 * 0.1, bore=0.02, travel=[0, 0.01]))
    [ 900. 1000.]
    """
    remaining = 1 - as_float(travel) / column_height(as_float(initial_volume), as_float(bore))
    return as_float(ambient_density) / (remaining * (1 + as_float(strain)) ** 2)
