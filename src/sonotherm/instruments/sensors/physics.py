"""How a sensor's reading stands for a pressure or a temperature."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.constants import ZERO_CELSIUS

# A, B and C of industrial platinum (IEC 60751), in powers of 1/K.
STANDARD_PLATINUM = 3.9083e-3, -5.775e-7, -4.183e-12
NEWTON_STEPS = 5  # from the quadratic's root, which at −200 °C is 2.5 K off


def resistance_ratio(temperature: Array, a: Array | float, b: Array | float, c: Array | float) -> Array:
    """R/R₀ = 1 + At + Bt², and below 0 °C also + C(t − 100)t³, with t in °C: the Callendar-Van Dusen equation."""
    t = temperature - ZERO_CELSIUS
    return 1 + a * t + b * t**2 + np.where(t < 0, c * (t - 100) * t**3, 0.0)


def platinum_temperature(resistance: Array, r0: Array, a: Array, b: Array, c: Array) -> Array:
    """The inverse of `resistance_ratio`; NaN for a resistance that it never reaches."""
    rise = resistance / r0 - 1
    with np.errstate(invalid="ignore", over="ignore"):
        t = 2 * rise / (a + np.sqrt(a**2 + 4 * b * rise))
        for _ in range(NEWTON_STEPS):
            slope = a + 2 * b * t + np.where(t < 0, c * (4 * t - 300) * t**2, 0.0)
            t = t - (resistance_ratio(t + ZERO_CELSIUS, a, b, c) - 1 - rise) / slope
    return t + ZERO_CELSIUS


def scaled_reading(reading: Array, offset: Array, scale: Array, about: float = 0.0) -> Array:
    """`about` is the reading that the scale leaves as it is."""
    return about + scale * (reading - about) + offset
