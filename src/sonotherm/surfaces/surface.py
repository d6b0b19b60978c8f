"""A fitted surface."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.surfaces.form_uncertainty import Form, FormUncertainty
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


def _states(pressure: ArrayLike, temperature: ArrayLike) -> tuple[Array, Array]:
    return np.asarray(pressure, dtype=float), np.asarray(temperature, dtype=float)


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
    """A quantity as a function of pressure and temperature, from `fit_surface` or `read_surface`.

    Attributes
    ----------
    label : str
        Names the sources that arose in the fit.
    form : Polynomial or Equation
        The fitted function; `str(form)` describes it.
    coefficients : Uncertain
        Of the form, in its centred and scaled variables.
    form_uncertainty : FormUncertainty
        The allowance for what the form cannot follow. In a surface of release 0.1 it enters derivatives alone.
    region : Region
        The states that the points cover. [Pa, K]
    statistics : Statistics
        `aad`, `md` and `bias` [%], `sigma` [the quantity's unit] and `r_squared`.
    scatter : float
        The standard deviation beyond the points' own random uncertainty. [the quantity's unit; 1 for a logarithm]
    chi_squared : float
        Per degree of freedom; NaN if the points have no random uncertainty. [1]

    Examples
    --------
    >>> from sonotherm import fit_surface
    >>> p, t = [10e6, 20e6, 30e6, 40e6], [300] * 4
    >>> isotherm = fit_surface("density", p, t, [905, 910, 915, 920], degree=(1, 0))
    >>> isotherm.form.names
    ['1', 'p']
    """

    label: str
    form: Form
    coefficients: Uncertain
    form_uncertainty: FormUncertainty
    region: Region
    statistics: Statistics
    scatter: float
    chi_squared: float

    @property
    def doubt(self) -> FormUncertainty:
        """The name of `form_uncertainty` in release 0.1.0, for programs written against it."""
        return self.form_uncertainty

    def at(self, pressure: ArrayLike, temperature: ArrayLike, *, extrapolate: bool = False) -> Uncertain:
        """The surface with its uncertainty, which includes that of its form. It is not that of a new reading.

        Parameters
        ----------
        pressure : array_like
            Absolute pressure. [Pa]
        temperature : array_like
            Broadcast against `pressure`. [K]
        extrapolate : bool, optional
            Also give values outside the measured region. Their uncertainty assumes that the surface stays smooth.

        Returns
        -------
        Uncertain
            NaN outside the measured region, unless extrapolated. [the quantity's unit]

        Examples
        --------
        >>> from sonotherm import fit_surface
        >>> p, t = [10e6, 20e6, 30e6, 40e6], [300] * 4
        >>> isotherm = fit_surface("density", p, t, [905, 910, 915, 920], degree=(1, 0))
        >>> print(isotherm.at([30e6, 60e6], 300).value)
        [915.  nan]
        """
        p, t = _states(pressure, temperature)
        of_coefficients = Uncertain(np.zeros(self.coefficients.shape), self.coefficients.shared)
        errors = self.errors if self.form_uncertainty.in_values else of_coefficients
        values = propagate_jointly(self.field(p, t), errors)
        return values if extrapolate else values.masked(self.region.contains(p, t))

    def values(self, pressure: ArrayLike, temperature: ArrayLike) -> Array:
        """The surface without its uncertainty, also outside the measured region.

        Parameters
        ----------
        pressure : array_like
            Absolute pressure. [Pa]
        temperature : array_like
            Broadcast against `pressure`. [K]

        Returns
        -------
        ndarray
            The fitted values. [the quantity's unit]

        Examples
        --------
        >>> from sonotherm import fit_surface
        >>> p, t = [10e6, 20e6, 30e6, 40e6], [300] * 4
        >>> isotherm = fit_surface("density", p, t, [905, 910, 915, 920], degree=(1, 0))
        >>> print(isotherm.values([30e6, 60e6], 300))
        [915. 930.]
        """
        return SCALES[self.form.scale].inverse(
            self.form.evaluate(self.coefficients.value, *_states(pressure, temperature))
        )

    @property
    def errors(self) -> Uncertain:
        """The input of `field` and `slope`: the errors of the coefficients and then of the form, with the value 0."""
        count, of_form = len(self.coefficients.value), len(self.form_uncertainty.columns)
        shared = {source: np.pad(c, ((0, 0), (0, of_form))) for source, c in self.coefficients.shared.items()}
        if of_form:
            shared[Source(f"form of the {self.label} surface")] = np.eye(of_form, count + of_form, count)
        return Uncertain(np.zeros(count + of_form), shared)

    def field(self, pressure: ArrayLike, temperature: ArrayLike, *, for_derivatives: bool = False) -> Field:
        """The surface at fixed states as a function of `errors`, to build models for `propagate_jointly`.

        Parameters
        ----------
        pressure : array_like
            Absolute pressure. [Pa]
        temperature : array_like
            Broadcast against `pressure`. [K]
        for_derivatives : bool, optional
            Include the uncertainty of the form even where values lack it, as a model that differentiates must.

        Returns
        -------
        Field
            Turns errors (trial, error) into values (trial, *states). [the quantity's unit]

        Examples
        --------
        >>> from sonotherm import fit_surface, propagate_jointly
        >>> p, t = [10e6, 20e6, 30e6, 40e6], [300] * 4
        >>> isotherm = fit_surface("density", p, t, [905, 910, 915, 920], degree=(1, 0))
        >>> print(propagate_jointly(isotherm.field([10e6, 30e6], 300), isotherm.errors).value)
        [905. 915.]
        """
        a, (p, t) = self.coefficients.value, _states(pressure, temperature)
        responses = self.form.design(a, p, t)
        if for_derivatives or self.form_uncertainty.in_values:
            extended = np.concatenate([responses, self.form_uncertainty.extension.term_values(p, t)], axis=-1)
            responses = np.concatenate([responses, extended @ self.form_uncertainty.columns.T], axis=-1)
        return Field(self.form.evaluate(a, p, t), responses, self.form.scale)

    def spans(self, variable: str) -> bool:
        """Whether the surface changes with a variable.

        Parameters
        ----------
        variable : {"pressure", "temperature"}
            The variable to ask about.

        Returns
        -------
        bool
            False for the temperature of one isotherm, or the pressure of one isobar.

        Examples
        --------
        >>> from sonotherm import fit_surface
        >>> p, t = [10e6, 20e6, 30e6, 40e6], [300] * 4
        >>> isotherm = fit_surface("density", p, t, [905, 910, 915, 920], degree=(1, 0))
        >>> isotherm.spans("pressure"), isotherm.spans("temperature")
        (True, False)
        """
        return getattr(self.form, f"degree_in_{variable}") > 0

    def reaches(self, pressure: ArrayLike, temperature: ArrayLike) -> Array:
        """Where the surface can be extrapolated: not from one isotherm to another, nor from one isobar.

        Parameters
        ----------
        pressure : array_like
            Absolute pressure. [Pa]
        temperature : array_like
            Broadcast against `pressure`. [K]

        Returns
        -------
        ndarray of bool
            True where a state lies beyond the points only in variables that the surface spans.

        Examples
        --------
        >>> from sonotherm import fit_surface
        >>> p, t = [10e6, 20e6, 30e6, 40e6], [300] * 4
        >>> isotherm = fit_surface("density", p, t, [905, 910, 915, 920], degree=(1, 0))
        >>> print(isotherm.reaches(60e6, [300, 350]))
        [ True False]
        """
        p, t = _states(pressure, temperature)
        reached = np.ones(np.broadcast_shapes(p.shape, t.shape), dtype=bool)
        for variable, values in (("pressure", p), ("temperature", t)):
            corners = getattr(self.region, variable)
            reached &= self.spans(variable) | ((values >= corners.min()) & (values <= corners.max()))
        return reached

    def untested(self, pressure: ArrayLike, temperature: ArrayLike) -> Array:
        """A guess at the error between isotherms or isobars that are too few to test the form.

        Parameters
        ----------
        pressure : array_like
            Absolute pressure. [Pa]
        temperature : array_like
            Broadcast against `pressure`. [K]

        Returns
        -------
        ndarray
            The guess, as a standard uncertainty; zero if the points do test the form. [the quantity's unit]

        Examples
        --------
        Two isobars cannot show whether the line between them is straight:

        >>> from sonotherm import fit_surface
        >>> surface = fit_surface("density", [10e6, 10e6, 50e6, 50e6], [300] * 4, [904, 906, 924, 926], degree=(1, 0))
        >>> print(surface.untested([10e6, 30e6, 50e6], 300) > 0.01)
        [False  True False]
        """
        field, count = self.field(pressure, temperature, for_derivatives=True), self.errors.shape[0]
        trials = np.vstack([np.zeros(count), np.eye(count)[count - self.form_uncertainty.untested :]])
        return np.linalg.norm(field(trials) - field(trials[:1]), axis=0)

    def slope(self, pressure: ArrayLike, temperature: ArrayLike, variable: str) -> Callable[[Array], Array]:
        """A partial derivative at fixed states as a function of `errors`, with the uncertainty of the form.

        Parameters
        ----------
        pressure : array_like
            Absolute pressure. [Pa]
        temperature : array_like
            Broadcast against `pressure`. [K]
        variable : {"pressure", "temperature"}
            The variable to differentiate in.

        Returns
        -------
        callable
            Turns errors (trial, error) into slopes (trial, *states). [the quantity's unit per Pa, or per K]

        Examples
        --------
        >>> from sonotherm import fit_surface, propagate_jointly
        >>> p, t = [10e6, 20e6, 30e6, 40e6], [300] * 4
        >>> isotherm = fit_surface("density", p, t, [905, 910, 915, 920], degree=(1, 0))
        >>> print(f"{propagate_jointly(isotherm.slope(25e6, 300, 'pressure'), isotherm.errors).value:.2e}")
        5.00e-07
        """
        states, width = straddle(*_states(pressure, temperature), variable)
        above, below = (self.field(*state, for_derivatives=True) for state in states)
        return lambda errors: (above(errors) - below(errors)) / width
