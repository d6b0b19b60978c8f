"""The specific Helmholtz energy a(ρ, T) = Σ aᵢⱼ·Pᵢ(x)·Pⱼ(y), and the state that follows from it.

P are Chebyshev's polynomials, and x and y are ρ and T scaled to [−1, 1]. Every quantity is a derivative of this one
function, so Maxwell's relations hold whatever the coefficients are.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from sonotherm.core.arrays import Array

TERMS = 11, 8  # in ρ and T: more than any liquid has needed. The prior makes those that the data lack harmless.
ORDERS = ((0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (1, 1))  # of the derivatives in ρ and T that the state needs
COMPLEX_STEP = 1e-30
MOST_STEPS, CONVERGED = 50, 1e-13  # of Newton's method, and the relative step at which it ends

Derivatives = Mapping[tuple[int, int], Array]


def state_from(density: Array, temperature: Array, a: Derivatives) -> dict[str, Array]:
    """The measurement model. `a[m, n]` is the derivative of order m in ρ and n in T."""
    pressure = density**2 * a[1, 0]
    by_density, by_temperature = 2 * density * a[1, 0] + density**2 * a[2, 0], density**2 * a[1, 1]
    isochoric = -temperature * a[0, 2]
    isobaric = isochoric + temperature * by_temperature**2 / (density**2 * by_density)
    return {
        "pressure": pressure,
        "density": density,
        "speed_of_sound": np.sqrt(isobaric / isochoric * by_density),
        "heat_capacity": isobaric,
        "thermal_expansion": by_temperature / (density * by_density),
        "enthalpy": a[0, 0] - temperature * a[0, 1] + pressure / density,
        "entropy": -a[0, 1],
    }


@dataclass(frozen=True)
class Domain:
    """The ranges of ρ and T that map to [−1, 1]. Its methods take the coefficients, and vectors of states."""

    densities: tuple[float, float]
    temperatures: tuple[float, float]

    @property
    def middle(self) -> Array:
        return np.mean([self.densities, self.temperatures], axis=1)

    @property
    def half_widths(self) -> Array:
        return np.ptp([self.densities, self.temperatures], axis=1) / 2

    def basis(self, axis: int, values: Array) -> Array:
        """The polynomials in ρ (axis 0) or T (1) and their first three derivatives, as (order, state, term)."""
        half = self.half_widths[axis]
        polynomials = chebyshev.chebvander((values - self.middle[axis]) / half, TERMS[axis] - 1)
        return polynomials @ _differentiation(TERMS[axis]) / half ** np.arange(4)[:, None, None]

    def density(self, coefficients: Array, pressure: Array, temperature: Array, start: Array | None = None) -> Array:
        """By Newton's method from the dense side. NaN where that finds no stable state."""
        on_isotherm = self.basis(1, temperature)[0] @ coefficients.T
        rho = np.full(len(pressure), self.densities[1]) if start is None else start
        half = self.half_widths[0]
        for _ in range(MOST_STEPS):
            first, second = np.sum(self.basis(0, rho)[1:3] * on_isotherm, axis=-1)
            stiffness = 2 * rho * first + rho**2 * second
            step = (pressure - rho**2 * first) / np.where(stiffness > 0, stiffness, np.nan)
            rho = rho + step.clip(-half, half)
            if not (pending := np.abs(step) > CONVERGED * rho).any():
                break
        return np.where(pending, np.nan, rho)

    def state(self, coefficients: Array, density: Array, temperature: Array) -> dict[str, Array]:
        """NaN where the liquid would be unstable."""
        a = _derivatives(coefficients, self.basis(0, density), self.basis(1, temperature))
        with np.errstate(invalid="ignore"):
            return state_from(np.where(a[0, 2] < 0, density, np.nan), temperature, a)

    def responses(self, coefficients: Array, density: Array, temperature: Array, names: Sequence[str]) -> Array:
        """How these quantities change with each coefficient at constant p and T, as (quantity, state, coefficient)."""
        in_density, in_temperature = self.basis(0, density), self.basis(1, temperature)
        a = _derivatives(coefficients, in_density, in_temperature)

        def rates(density_moves: float, moves: Mapping[tuple[int, int], Array | float]) -> Array:
            """Of the pressure and the quantities, by a complex step."""
            moved = {order: a[order] + 1j * COMPLEX_STEP * moves.get(order, 0.0) for order in ORDERS}
            with np.errstate(invalid="ignore"):
                found = state_from(density + 1j * COMPLEX_STEP * density_moves, temperature, moved)
            return np.array([found[name].imag for name in ("pressure", *names)]) / COMPLEX_STEP

        along_isotherm = rates(1.0, {(m, n): a[m + 1, n] for m, n in ORDERS})
        total = np.zeros((len(names), len(density), coefficients.size))
        for m, n in ORDERS:
            at_fixed_density = rates(0.0, {(m, n): 1.0})
            # The density gives way until the pressure is what it was.
            rate = at_fixed_density[1:] - along_isotherm[1:] * at_fixed_density[0] / along_isotherm[0]
            terms = in_density[m][:, :, None] * in_temperature[n][:, None, :]
            total += rate[:, :, None] * terms.reshape(len(density), -1)
        return total


def _derivatives(coefficients: Array, in_density: Array, in_temperature: Array) -> Derivatives:
    summed = in_density @ coefficients
    return {(m, n): np.sum(summed[m] * in_temperature[n], axis=-1) for m in range(4) for n in range(3)}


@cache
def _differentiation(terms: int) -> Array:
    """For each order, the matrix whose columns are the Chebyshev series of each polynomial's derivative."""
    return np.array([np.pad(chebyshev.chebder(np.eye(terms), order), ((0, order), (0, 0))) for order in range(4)])
