"""Polynomial surfaces, held in centred and scaled variables so that no digits are lost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import comb
from typing import Literal

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.constants import MEGAPASCAL, ZERO_CELSIUS
from sonotherm.surfaces.terms import Term, survives_shift, term_name

PressureAxis = Literal["linear", "sqrt", "log"]
TemperatureUnit = Literal["degC", "K"]
SCALE_WORDS = {"linear": "", "cube": " for the cube,", "log": " for the logarithm,"}
DEFAULT_PRESSURE_OFFSET = 50 * MEGAPASCAL


@dataclass(frozen=True)
class Axes:
    """The variables x(p) and t(T) in which coefficients are printed."""

    pressure_axis: PressureAxis = "linear"
    pressure_offset: float = DEFAULT_PRESSURE_OFFSET
    temperature_unit: TemperatureUnit = "degC"

    def x(self, pressure: Array) -> Array:
        if self.pressure_axis == "linear":
            return pressure / MEGAPASCAL
        shifted = (pressure + self.pressure_offset) / MEGAPASCAL
        return np.sqrt(shifted) if self.pressure_axis == "sqrt" else np.log(shifted)

    def t(self, temperature: Array) -> Array:
        return temperature - ZERO_CELSIUS if self.temperature_unit == "degC" else temperature

    def __str__(self) -> str:
        shifted = f"(p/MPa + {self.pressure_offset / MEGAPASCAL:.15g})"
        x = {"linear": "p in MPa", "sqrt": f"x = sqrt{shifted}", "log": f"x = ln{shifted}"}
        return f"{x[self.pressure_axis]}, T in {'°C' if self.temperature_unit == 'degC' else 'K'}"


@dataclass(frozen=True)
class Polynomial:
    """Σ aᵢⱼ·ξⁱ·θʲ with ξ = (x − centre)/scale, and θ likewise from t."""

    terms: tuple[Term, ...]
    axes: Axes
    centres: tuple[float, float]
    scales: tuple[float, float]
    scale: str = "linear"  # of the quantity; see scales.py

    @classmethod
    def spanning(
        cls, terms: Sequence[Term], axes: Axes, pressure: Array, temperature: Array, scale: str = "linear"
    ) -> "Polynomial":
        centres, scales = [], []
        for variable, values in enumerate((axes.x(pressure), axes.t(temperature))):
            centres.append(float(values.min() + values.max()) / 2 if survives_shift(terms, variable) else 0.0)
            scales.append(float(np.abs(values - centres[-1]).max()) or 1.0)
        return cls(tuple(terms), axes, (centres[0], centres[1]), (scales[0], scales[1]), scale)

    def term_values(self, pressure: Array, temperature: Array) -> Array:
        """The terms' values, along a new last axis."""
        variables = self.axes.x(pressure), self.axes.t(temperature)
        factors = []
        for variable, powers in enumerate(np.transpose(self.terms)):
            scaled = (np.asarray(variables[variable]) - self.centres[variable]) / self.scales[variable]
            factors.append(np.polynomial.polynomial.polyvander(scaled, powers.max())[..., powers])
        shape = np.broadcast_shapes(np.shape(pressure), np.shape(temperature))
        return (factors[0] * factors[1]).reshape(*shape, len(self.terms))

    def evaluate(self, coefficients: Array, pressure: Array, temperature: Array) -> Array:
        return self.term_values(pressure, temperature) @ coefficients

    def design(self, coefficients: Array, pressure: Array, temperature: Array) -> Array:
        """The derivatives in the coefficients, as every form has them."""
        return self.term_values(pressure, temperature)

    def to_plain_powers(self, unit_size: float = 1.0) -> Array:
        """The matrix that turns the coefficients into those of plain powers of x and t, for a unit of this size."""

        def share(variable: int, power: int, of_power: int) -> float:
            if power > of_power:
                return 0.0
            shift = (-self.centres[variable]) ** (of_power - power)
            return comb(of_power, power) * shift / self.scales[variable] ** of_power

        return np.array([[share(0, i, k) * share(1, j, m) for k, m in self.terms] for i, j in self.terms]) / unit_size

    def unscaled(self) -> "Polynomial":
        return replace(self, centres=(0.0, 0.0), scales=(1.0, 1.0))

    @property
    def degree_in_pressure(self) -> int:
        return max(power for power, _ in self.terms)

    @property
    def degree_in_temperature(self) -> int:
        return max(power for _, power in self.terms)

    @property
    def convention(self) -> str:
        return f"as a sum of terms; {self.axes}"

    @property
    def names(self) -> list[str]:
        return [term_name(term, "p" if self.axes.pressure_axis == "linear" else "x") for term in self.terms]

    def __str__(self) -> str:
        in_pressure, in_temperature = np.max(self.terms, axis=0)
        return (
            f"polynomial{SCALE_WORDS[self.scale]} of {len(self.terms)} terms, of degree {in_pressure} in pressure and "
            f"{in_temperature} in temperature ({self.axes})"
        )
