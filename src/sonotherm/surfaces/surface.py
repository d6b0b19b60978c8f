"""A fitted surface."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.surfaces.form_uncertainty import Doubt, Form
from sonotherm.surfaces.region import Region
from sonotherm.surfaces.scales import SCALES
from sonotherm.surfaces.statistics import Statistics
from sonotherm.uncertainty.core import Source, Uncertain
from sonotherm.uncertainty.propagation import propagate_jointly

# Small against any curvature of a liquid's properties, and large against rounding.
PRESSURE_STEP, TEMPERATURE_STEP = 1e4, 1e-2  # Pa, K


def straddle(pressure: Array, temperature: Array, variable: str) -> tuple[list[tuple[Array, Array]], float]:
    """For a slope in "pressure" or "temperature": the states just above and below, and how far apart they are."""
    dp, dt = (PRESSURE_STEP, 0.0) if variable == "pressure" else (0.0, TEMPERATURE_STEP)
    return [(pressure + side * dp, temperature + side * dt) for side in (1, -1)], 2 * (dp + dt)


@dataclass(frozen=True)
class Field:
    """A surface at fixed states, as a function of its errors.

    It is linear in them, as a refit to perturbed points nearly is. Putting perturbed coefficients into a
    nonlinear form would not be: they are correlated along a curved valley.
    """

    values: Array
    responses: Array  # (*states, error)
    scale: str = "linear"

    def __call__(self, errors: Array) -> Array:
        """Errors (trial, error) give values (trial, *states)."""
        values = self.values + np.tensordot(errors[:, : self.responses.shape[-1]], self.responses, axes=(1, -1))
        return SCALES[self.scale].inverse(values)


@dataclass(frozen=True)
class Surface:
    label: str
    form: Form
    coefficients: Uncertain
    doubt: Doubt
    region: Region
    statistics: Statistics
    scatter: float  # standard deviation beyond the points' own random uncertainty; relative on the log scale
    chi_squared: float  # per degree of freedom; NaN if the points have no random uncertainty

    def at(self, pressure: ArrayLike, temperature: ArrayLike, *, extrapolate: bool = False) -> Uncertain:
        """The surface and the uncertainty of the surface, not of a new reading. NaN outside its region."""
        p, t = np.asarray(pressure, dtype=float), np.asarray(temperature, dtype=float)
        errors = Uncertain(np.zeros(self.coefficients.shape), self.coefficients.shared)
        values = propagate_jointly(self.field(p, t), errors)
        return values if extrapolate else values.masked(self.region.contains(p, t))

    def values(self, pressure: Array, temperature: Array) -> Array:
        """The surface alone, also outside its region."""
        return SCALES[self.form.scale].inverse(self.form.evaluate(self.coefficients.value, pressure, temperature))

    @property
    def errors(self) -> Uncertain:
        """The input of its fields: the errors of the coefficients, and then those of the form."""
        count, doubts = len(self.coefficients.value), len(self.doubt.columns)
        shared = {source: np.pad(c, ((0, 0), (0, doubts))) for source, c in self.coefficients.shared.items()}
        if doubts:
            shared[Source(f"form of the {self.label} surface")] = np.eye(doubts, count + doubts, count)
        return Uncertain(np.zeros(count + doubts), shared)

    def field(self, pressure: Array, temperature: Array, *, for_derivatives: bool = False) -> Field:
        a = self.coefficients.value
        responses = self.form.design(a, pressure, temperature)
        if for_derivatives:
            extended = np.concatenate([responses, self.doubt.extension.term_values(pressure, temperature)], axis=-1)
            responses = np.concatenate([responses, extended @ self.doubt.columns.T], axis=-1)
        return Field(self.form.evaluate(a, pressure, temperature), responses, self.form.scale)

    def spans(self, variable: str) -> bool:
        """Whether the surface changes with "pressure" or with "temperature"."""
        return getattr(self.form, f"degree_in_{variable}") > 0

    def reaches(self, pressure: Array, temperature: Array) -> Array:
        """One isotherm says nothing about other temperatures, even by extrapolation; nor one isobar."""
        reached = np.ones(np.broadcast_shapes(pressure.shape, temperature.shape), dtype=bool)
        for variable, values in (("pressure", pressure), ("temperature", temperature)):
            corners = getattr(self.region, variable)
            reached &= self.spans(variable) | ((values >= corners.min()) & (values <= corners.max()))
        return reached

    def untested(self, pressure: Array, temperature: Array) -> Array:
        """A guess at the error between isotherms or isobars that are too few to test the form."""
        field, count = self.field(pressure, temperature, for_derivatives=True), self.errors.shape[0]
        trials = np.vstack([np.zeros(count), np.eye(count)[count - self.doubt.untested :]])
        return np.linalg.norm(field(trials) - field(trials[:1]), axis=0)

    def slope(self, pressure: Array, temperature: Array, variable: str) -> Callable[[Array], Array]:
        """The derivative in "pressure" or "temperature", like a field."""
        states, width = straddle(pressure, temperature, variable)
        above, below = (self.field(*state, for_derivatives=True) for state in states)
        return lambda errors: (above(errors) - below(errors)) / width
