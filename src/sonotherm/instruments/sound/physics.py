"""Speed of sound from the time of flight."""

from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array, as_float
from sonotherm.core.constants import ATMOSPHERE, ZERO_CELSIUS

REFERENCE_TEMPERATURE = ZERO_CELSIUS + 20  # where a length holds unless stated otherwise


def path_length(
    reference_length: ArrayLike,
    pressure: ArrayLike,
    temperature: ArrayLike,
    thermal_expansion: ArrayLike = 0.0,
    linear_compressibility: ArrayLike = 0.0,
    reference_pressure: float = ATMOSPHERE,
    reference_temperature: float = REFERENCE_TEMPERATURE,
) -> Array:
    """The acoustic path at a state, as its spacer expands and is compressed: L₀·[1 + α(T − T₀) − β(p − p₀)].

    Parameters
    ----------
    reference_length : array_like
        L₀, the path at the reference state. [m]
    pressure : array_like
        Absolute pressure. [Pa]
    temperature : array_like
        Temperature of the spacer. [K]
    thermal_expansion : array_like, optional
        α, the linear coefficient of the spacer. [1/K]
    linear_compressibility : array_like, optional
        β, a third of the spacer's volume compressibility. [1/Pa]
    reference_pressure : float, optional
        p₀; one atmosphere by default. [Pa]
    reference_temperature : float, optional
        T₀; 20 °C by default. [K]

    Returns
    -------
    ndarray
        The path. [m]

    Examples
    --------
    A steel spacer of 20 mm grows by 16 µm over 50 K:

    >>> from sonotherm import path_length
    >>> print(f"{path_length(20e-3, 101325, 343.15, thermal_expansion=16e-6):.6f}")
    0.020016
    """
    expansion = as_float(thermal_expansion) * (as_float(temperature) - reference_temperature)
    compression = as_float(linear_compressibility) * (as_float(pressure) - reference_pressure)
    return as_float(reference_length) * (1 + expansion - compression)


def speed_of_sound(path: ArrayLike, time_of_flight: ArrayLike) -> Array:
    """The speed of sound from the delay between two echoes: c = L/τ.

    Parameters
    ----------
    path : array_like
        L, how much farther the second echo travels than the first. [m]
    time_of_flight : array_like
        τ, the delay of the second echo after the first. [s]

    Returns
    -------
    ndarray
        The speed of sound. [m/s]

    Examples
    --------
    >>> from sonotherm import speed_of_sound
    >>> print(speed_of_sound(30e-3, [20e-6, 15e-6]))
    [1500. 2000.]
    """
    return as_float(path) / as_float(time_of_flight)
