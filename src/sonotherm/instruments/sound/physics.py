"""Speed of sound from the time of flight."""

from sonotherm.core.arrays import Array
from sonotherm.core.constants import ATMOSPHERE, ZERO_CELSIUS

REFERENCE_TEMPERATURE = ZERO_CELSIUS + 20  # where a length holds unless stated otherwise


def path_length(
    reference_length: Array,
    pressure: Array,
    temperature: Array,
    thermal_expansion: Array | float = 0.0,
    linear_compressibility: Array | float = 0.0,
    reference_pressure: float = ATMOSPHERE,
    reference_temperature: float = REFERENCE_TEMPERATURE,
) -> Array:
    """L₀·[1 + α(T − T₀) − β(p − p₀)] in m, with the spacer's linear coefficients in 1/K and 1/Pa."""
    return reference_length * (
        1
        + thermal_expansion * (temperature - reference_temperature)
        - linear_compressibility * (pressure - reference_pressure)
    )


def speed_of_sound(path: Array, time_of_flight: Array) -> Array:
    """L/τ in m/s, where L is how much farther the second echo travels."""
    return path / time_of_flight
