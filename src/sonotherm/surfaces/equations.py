"""The table of equations that are smooth enough to differentiate. Their parameters are polynomials in T."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.constants import MEGAPASCAL
from sonotherm.surfaces.polynomial import Axes, Polynomial, TemperatureUnit
from sonotherm.surfaces.terms import term_name
from sonotherm.uncertainty.nonlinear_fit import jacobian

P0 = 0.1  # MPa


class Model(NamedTuple):
    title: str
    formula: str
    function: Callable[..., Array]  # of p in MPa, T in K, and the parameters
    parameters: tuple[str, ...]  # the first has the quantity's unit, unless the model is logarithmic
    start: Callable[[float, float], tuple[float, ...]]  # from a typical value at low pressure, and the lowest T
    degrees: tuple[tuple[int, ...], ...]  # in T, for each parameter: the candidates of cross-validation
    scale: str = "linear"


def _tait(p: Array, t: Array, ambient: Array, b: Array, c: Array) -> Array:
    return ambient / (1 - c * np.log((b + p) / (b + P0)))


def _vogel(p: Array, t: Array, a: Array, b: Array, c: Array, d: Array, e: Array) -> Array:
    return a + b / (t - c) + d * np.log((e + p) / (e + P0))


MODELS = {
    "tait": Model(
        "Tammann-Tait equation",
        "A/[1 − C·ln((B + p)/(B + 0.1))]",
        _tait,
        ("A", "B", "C"),
        lambda value, _: (value, 100.0, 0.09),
        ((1, 1, 0), (2, 1, 0), (2, 2, 0), (2, 2, 1), (3, 2, 0), (3, 2, 1), (3, 3, 1)),
    ),
    "vogel": Model(
        "Vogel equation with a pressure factor",
        "A + B/(T/K − C) + D·ln((E + p)/(E + 0.1))",
        _vogel,
        ("A", "B", "C", "D", "E"),
        lambda value, coldest: (value - 3, 1.5 * coldest, 0.4 * coldest, 3.0, 300.0),
        ((0, 0, 0, 0, 0), (0, 0, 0, 0, 1), (0, 0, 0, 0, 2), (0, 0, 0, 1, 2)),
        scale="log",
    ),
}


@dataclass(frozen=True)
class Equation:
    """A model whose parameters are polynomials in θ = (t − centre)/half_range."""

    model: str
    degrees: tuple[int, ...]
    temperature_unit: TemperatureUnit
    centre: float
    half_range: float

    @classmethod
    def spanning(cls, model: str, degrees: Sequence[int], unit: TemperatureUnit, temperature: Array) -> "Equation":
        t = Axes(temperature_unit=unit).t(temperature)
        return cls(model, tuple(degrees), unit, float(t.min() + t.max()) / 2, float(np.ptp(t)) / 2 or 1.0)

    @property
    def scale(self) -> str:
        return MODELS[self.model].scale

    @property
    def axes(self) -> Axes:
        return Axes(temperature_unit=self.temperature_unit)

    @property
    def degree_in_pressure(self) -> int:
        """That of a polynomial with as many parameters on an isotherm."""
        return 2

    @property
    def degree_in_temperature(self) -> int:
        # Vogel's three parameters bend like a parabola.
        return max(*self.degrees, 2 if self.model == "vogel" else 0)

    @property
    def names(self) -> list[str]:
        pairs = zip(MODELS[self.model].parameters, self.degrees, strict=True)
        return [f"{name}: {term_name((0, power))}" for name, degree in pairs for power in range(degree + 1)]

    def start(self, value: float, coldest: float) -> Array:
        pairs = zip(MODELS[self.model].start(value, coldest), self.degrees, strict=True)
        return np.concatenate([[constant] + [0.0] * degree for constant, degree in pairs])

    def evaluate(self, coefficients: Array, pressure: Array, temperature: Array) -> Array:
        theta = (self.axes.t(temperature) - self.centre) / self.half_range
        # Horner's scheme by hand: a fit calls this thousands of times, and NumPy's would take most of that time.
        parameters, first = [], 0
        for degree in self.degrees:
            value = coefficients[first + degree] + 0 * theta
            for power in reversed(range(degree)):
                value = coefficients[first + power] + value * theta
            parameters.append(value)
            first += degree + 1
        with np.errstate(invalid="ignore", divide="ignore"):  # far outside the data it may have no value
            return MODELS[self.model].function(pressure / MEGAPASCAL, temperature, *parameters)

    def design(self, coefficients: Array, pressure: Array, temperature: Array) -> Array:
        return jacobian(lambda a: self.evaluate(a, pressure, temperature), coefficients, 1.0)

    def to_plain_powers(self, unit_size: float = 1.0) -> Array:
        """The matrix that turns the coefficients into those of plain powers of t, for a unit of this size."""
        matrix, first = np.zeros((len(self.names),) * 2), 0
        for degree in self.degrees:
            terms = tuple((0, power) for power in range(degree + 1))
            block = Polynomial(terms, self.axes, (0.0, self.centre), (1.0, self.half_range)).to_plain_powers()
            matrix[first : first + degree + 1, first : first + degree + 1] = block / (1.0 if first else unit_size)
            first += degree + 1
        return matrix

    def unscaled(self) -> "Equation":
        return Equation(self.model, self.degrees, self.temperature_unit, 0.0, 1.0)

    @property
    def convention(self) -> str:
        return f"as {MODELS[self.model].formula}, each parameter a sum of its terms; {self.axes}"

    def __str__(self) -> str:
        return f"{MODELS[self.model].title} with {len(self.names)} coefficients"
