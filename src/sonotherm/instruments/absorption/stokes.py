"""Absorption by shear viscosity. No NumPy here: the Snakefile reads the table of properties, which lists it."""

from __future__ import annotations

from math import pi
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sonotherm.core.arrays import Array


def classical_absorption(viscosity: Array, density: Array, speed_of_sound: Array) -> Array:
    """α/f² from shear viscosity alone."""
    return 8 * pi**2 * viscosity / (3 * density * speed_of_sound**3)
