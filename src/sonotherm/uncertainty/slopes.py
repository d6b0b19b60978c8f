"""Sensitivity coefficients of elementwise models, found numerically so that no model needs derivatives of its own."""

from collections.abc import Callable, Sequence

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Uncertain

Model = Callable[..., Array]

# A step is small against the uncertainty, to stay linear, and never lost in the value's rounding.
STEP_IN_U = 1e-3
SMALLEST_RELATIVE_STEP = 1e-6
# An imaginary step is not added to the value, so it can be far smaller. A power of 2 adds no rounding error.
IMAGINARY_STEP_EXPONENT = -80
SMALLEST_SCALE = 1e-150  # keeps the imaginary step from underflowing


def _power(base: Array, exponent: Array) -> Array:
    # A negative base has real powers only for whole exponents, and so no slope in the exponent.
    sign = np.where(exponent.imag == 0, (-1.0) ** exponent.real, np.nan)
    return np.where(base.real < 0, sign * (-base) ** exponent, base**exponent)


def _absolute(x: Array) -> Array:
    return np.where(x.real < 0, -x, x)


def _larger(x: Array, y: Array) -> Array:
    return np.where(x.real >= y.real, x, y)


_ANALYTIC = (
    *(np.add, np.subtract, np.multiply, np.divide, np.negative, np.positive, np.reciprocal, np.square, np.sqrt),
    *(np.exp, np.exp2, np.expm1, np.log, np.log2, np.log10, np.log1p),
    *(np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan),
    *(np.sinh, np.cosh, np.tanh, np.arcsinh, np.arccosh, np.arctanh),
)
# For each ufunc, a function of complex numbers that has the same slopes along the real axis.
COMPLEX_FORMS: dict[np.ufunc, Model] = {
    **{ufunc: ufunc for ufunc in _ANALYTIC},
    **dict.fromkeys((np.power, np.float_power), _power),
    **dict.fromkeys((np.absolute, np.fabs), _absolute),
    **dict.fromkeys((np.radians, np.deg2rad), lambda x: x * (np.pi / 180)),
    **dict.fromkeys((np.degrees, np.rad2deg), lambda x: x * (180 / np.pi)),
    np.cbrt: lambda x: x / _absolute(x) ** (2 / 3),
    np.hypot: lambda x, y: np.sqrt(x * x + y * y),
    np.arctan2: lambda y, x: np.where(abs(x) > abs(y), np.arctan(y / x), -np.arctan(x / y)),
    np.maximum: _larger,
    np.minimum: lambda x, y: -_larger(-x, -y),
}


def step_of(x: Uncertain) -> Array:
    """How far to move each element for a central difference."""
    return np.maximum(STEP_IN_U * x.u, SMALLEST_RELATIVE_STEP * np.abs(x.value))


def central_slope(model: Model, arguments: Sequence[Uncertain], position: int) -> Array:
    """(f(x + h) − f(x − h)) / 2h, for the argument at `position`."""
    x = arguments[position]
    step = step_of(x)
    above, below = x.value + step, x.value - step
    high, low = (model(*_with(arguments, position, moved)) for moved in (above, below))
    return np.subtract(high, low, dtype=float) / np.where(step > 0, above - below, 1.0)


def complex_slope(ufunc: np.ufunc, arguments: Sequence[Uncertain], position: int) -> Array:
    """Im f(x + ih) / h, for the argument at `position`. NaN where the slope is infinite, as for √0.

    Nothing is subtracted and the real part does not move, so this holds to rounding error even beside a pole,
    at the edge of a domain, or for a small term in a large sum. It needs a model of complex numbers.
    """
    x = arguments[position]
    scale = np.maximum(np.where(x.value == 0, x.u, np.abs(x.value)), SMALLEST_SCALE)
    step = np.ldexp(1.0, np.frexp(scale)[1] + IMAGINARY_STEP_EXPONENT)
    with np.errstate(all="ignore"):
        slope, coarser = (
            COMPLEX_FORMS[ufunc](*_with(arguments, position, x.value + 1j * h)).imag / h for h in (step, 1024 * step)
        )
        grows_without_limit = np.abs(slope) > 1.001 * np.abs(coarser)
    return np.where(x.u == 0, 0.0, np.where(grows_without_limit & (coarser != 0), np.nan, slope))


def _with(arguments: Sequence[Uncertain], position: int, moved: Array) -> list[Array]:
    return [moved if i == position else x.value for i, x in enumerate(arguments)]
