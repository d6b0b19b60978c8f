"""The acoustic method: density and heat capacity under pressure, from the speed of sound and one isobar.

    (∂ρ/∂p)_T = 1/c² + Tα²/cp        (∂cp/∂p)_T = −T(∂²v/∂T²)_p = −(T/ρ)(α² + ∂α/∂T)

Information travels along isentropes, so at the edges of the temperature range the solution rests on
extrapolation. It stays stable because α comes from a polynomial of low degree through ln ρ.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from sonotherm.core.arrays import Array

ISOTHERMS = 13
STEPS = 20
MARGIN = 0.5  # K; isotherms are never quite at their nominal temperatures
PRESSURE_OFFSET = 2e7  # Pa; steps are even in ln(p + this), so they are short where the liquid is soft


@dataclass(frozen=True)
class Mesh:
    """Chebyshev isotherms, and pressure steps from the starting isobar down to `lowest` and up to `highest`."""

    start: float
    lowest: float
    highest: float
    coldest: float
    hottest: float

    @cached_property
    def temperatures(self) -> Array:
        return (self.coldest + self.hottest + (self.hottest - self.coldest) * chebyshev.chebpts1(ISOTHERMS)) / 2

    @property
    def nodes(self) -> tuple[Array, Array]:
        """Pressure and temperature of the solution, each (step end, isotherm)."""
        t, p = np.meshgrid(self.temperatures, self.pressures[::2])
        return p, t

    def spans(self, temperature: Array) -> Array:
        return np.abs(2 * temperature - self.coldest - self.hottest) <= self.hottest - self.coldest + 2 * MARGIN

    def extended(self, pressure: Array) -> "Mesh":
        return replace(self, lowest=min(self.lowest, pressure.min()), highest=max(self.highest, pressure.max()))

    @cached_property
    def _axis(self) -> tuple[Array, int]:
        """The steps' ends in the stretched variable, and the position of the start among them."""
        low, start, high = np.log(np.array([self.lowest, self.start, self.highest]) + PRESSURE_OFFSET)
        step = max(high - low, 1e-3) / STEPS
        below = int(np.ceil((start - low) / step - 0.5))
        above = max(STEPS - below, 0)
        ends = np.linspace(low, start, below + 1)[:-1], np.linspace(start, max(high, start + step), above + 1)
        return np.concatenate(ends), below

    @property
    def pressures(self) -> Array:
        """The ends and the middles of the steps: where the speed of sound is needed."""
        ends = self._axis[0]
        return np.exp(np.interp(np.arange(2 * len(ends) - 1) / 2, np.arange(len(ends)), ends)) - PRESSURE_OFFSET

    def integrate(self, speed: Array, density: Array, heat_capacity: Array, degree: int) -> Array:
        """ρ, cp and α as (trial, 3, step end, isotherm), by the classical Runge-Kutta method.

        `speed` is (trial, pressure, isotherm); the other two are (trial, isotherm) on the starting isobar.
        """
        t, stretch = self.temperatures, self.pressures + PRESSURE_OFFSET
        first, second = (-self._derivative(degree, order) for order in (1, 2))

        def rates(state: Array, at: int) -> Array:
            rho, cp = state
            log_rho = np.log(rho)
            alpha_squared = np.square(log_rho @ first)
            changes = [speed[:, at] ** -2 + t * alpha_squared / cp, -t / rho * (alpha_squared + log_rho @ second)]
            return stretch[at] * np.array(changes)

        ends, start = self._axis
        states = np.empty((len(ends), 2, *density.shape))
        states[start] = density, heat_capacity
        steps = [(i, i + 1) for i in range(start, len(ends) - 1)] + [(i, i - 1) for i in range(start, 0, -1)]
        with np.errstate(all="ignore"):  # inconsistent data may diverge; the checks then flag the nodes
            for here, there in steps:
                h, state = ends[there] - ends[here], states[here]
                k1 = rates(state, 2 * here)
                k2 = rates(state + h / 2 * k1, here + there)
                k3 = rates(state + h / 2 * k2, here + there)
                k4 = rates(state + h * k3, 2 * there)
                states[there] = state + h / 6 * (k1 + 2 * (k2 + k3) + k4)
            solution = np.concatenate([states, np.log(states[:, :1]) @ first], axis=1)
        return solution.transpose(2, 1, 0, 3)

    def heat_capacity_slope(self, density: Array, degree: int) -> Array:
        """(∂cp/∂p)_T on an isobar, from its densities on the isotherms."""
        first, second = (np.log(density) @ self._derivative(degree, order) for order in (1, 2))
        return -self.temperatures / density * (first**2 - second)

    def weights(self, pressure: Array, temperature: Array) -> Array:
        """The matrix (step end × isotherm, state) that interpolates a solution to these states."""
        ends, x = self._axis[0], np.log(pressure + PRESSURE_OFFSET)
        # Lagrange's formula on the six nearest ends. Being local, it keeps a divergence at high pressure there.
        nearest = (np.searchsorted(ends, x) - 3).clip(0, len(ends) - 6)[:, None] + np.arange(6)
        others = ~np.eye(6, dtype=bool)
        spans = np.where(others, ends[nearest][:, :, None] - ends[nearest][:, None, :], 1.0)
        factors = np.where(others, (x[:, None] - ends[nearest])[:, None, :] / spans, 1.0)
        along_pressure = np.zeros((len(x), len(ends)))
        np.put_along_axis(along_pressure, nearest, factors.prod(axis=2), axis=1)
        along_temperature = self._basis(temperature, ISOTHERMS - 1) @ self._projection(ISOTHERMS - 1)
        return (along_pressure[:, :, None] * along_temperature[:, None, :]).reshape(len(x), -1).T

    def _basis(self, temperature: Array, degree: int) -> Array:
        scaled = (2 * temperature - self.coldest - self.hottest) / (self.hottest - self.coldest)
        return chebyshev.chebvander(scaled, degree)

    def _projection(self, degree: int) -> Array:
        return np.linalg.pinv(self._basis(self.temperatures, degree))

    def _derivative(self, degree: int, order: int) -> Array:
        """Right-multiplies values on the isotherms into the derivative of their polynomial."""
        derivative = chebyshev.chebder(self._projection(degree), order, 2 / (self.hottest - self.coldest))
        return (self._basis(self.temperatures, len(derivative) - 1) @ derivative).T
