"""Fitting a surface to points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.surfaces.choice import choose_form, choose_judged_form, scale_of
from sonotherm.surfaces.equations import Equation
from sonotherm.surfaces.form_uncertainty import form_uncertainty
from sonotherm.surfaces.names import ModelName
from sonotherm.surfaces.next_terms import next_terms
from sonotherm.surfaces.polynomial import DEFAULT_PRESSURE_OFFSET, Axes, PressureAxis, TemperatureUnit
from sonotherm.surfaces.region import Region
from sonotherm.surfaces.scales import SCALES
from sonotherm.surfaces.selection import CANDIDATE_AXES
from sonotherm.surfaces.state_errors import refer_to_stated
from sonotherm.surfaces.statistics import statistics
from sonotherm.surfaces.surface import Surface
from sonotherm.surfaces.terms import parse_term
from sonotherm.uncertainty.core import Uncertain, as_uncertain
from sonotherm.uncertainty.group_offsets import with_group_offsets
from sonotherm.uncertainty.least_squares import FitRefused, fit_linear, weights_of
from sonotherm.uncertainty.nonlinear_fit import fit_nonlinear
from sonotherm.uncertainty.propagation import propagate

SHAPE_SHARE = 0.4  # of the uncertainty of smoothed values: the rms size of the terms that their correlation lacks


def fit_surface(
    label: str,
    pressure: Uncertain | ArrayLike,
    temperature: Uncertain | ArrayLike,
    values: Uncertain | ArrayLike,
    *,
    model: ModelName | Sequence[ModelName] = "polynomial",
    degree: int | tuple[int, int] | None = None,
    terms: Sequence[str] | None = None,
    pressure_axis: PressureAxis | None = None,
    pressure_offset: float | None = None,
    temperature_unit: TemperatureUnit = "degC",
    smoothed: bool = False,
    use: ArrayLike | None = None,
    judge_form: bool = True,
) -> Surface:
    """Fits a weighted surface in pressure and temperature to measured points.

    Parameters
    ----------
    label : str
        Names the sources that arise in this fit. Independent fits need different labels.
    pressure : Uncertain or array_like
        Absolute pressure of each point. Its uncertainty acts through the local slope. [Pa]
    temperature : Uncertain or array_like
        Of each point; its uncertainty acts likewise. [K]
    values : Uncertain or array_like
        The measured quantity. Its random uncertainties give the weights. [SI]
    model : str or sequence of str, optional
        "polynomial"; "cube_polynomial" or "log_polynomial", which describe the cube or the logarithm of the values;
        "tait" or "vogel"; or several of these, among which cross-validation chooses.
    degree : int or (int, int), optional
        Of a polynomial, the total degree or the degrees in (p, T); of an equation, the highest degree of its
        parameters in T. With neither this nor `terms`, cross-validation chooses, and for a polynomial also
        the pressure axis.
    terms : sequence of str, optional
        The terms of a polynomial, such as ["1", "p", "T", "p*T"].
    pressure_axis : {"linear", "sqrt", "log"}, optional
        The polynomial's variable: p itself, or the square root or logarithm of p + `pressure_offset`.
    pressure_offset : float, optional
        For the given `pressure_axis`; 50 MPa by default. [Pa]
    temperature_unit : {"degC", "K"}, optional
        The scale in which `terms` and the printed coefficients are meant.
    smoothed : bool, optional
        The values come from a correlation, so their smoothness says nothing about their true shape.
    use : array_like of bool, optional
        Which points to fit; all by default.
    judge_form : bool, optional
        Compare the form with all smooth surfaces that the points allow. What it cannot follow then enters the
        uncertainty, and a chosen form that misses the points is replaced. False gives the results of release 0.1.

    Returns
    -------
    Surface
        Its method `at` gives values with their uncertainties.

    Raises
    ------
    FitRefused
        If the points cannot determine the model.

    Examples
    --------
    Simulated densities that rise by 0.5 kg/m³ per MPa and fall by 0.7 kg/m³ per K:

    >>> import numpy as np
    >>> from sonotherm import fit_surface
    >>> p, t = np.tile([10e6, 50e6, 100e6], 3), np.repeat([280.0, 300.0, 320.0], 3)
    >>> surface = fit_surface("density", p, t, 900 + 0.5e-6 * p - 0.7 * (t - 300), degree=1)
    >>> print(f"{surface.at(60e6, 310).value:.1f}")
    923.0
    """
    p, t, measured = as_uncertain(pressure), as_uncertain(temperature), as_uncertain(values)
    models = [model] if isinstance(model, str) else list(model)
    if not p.shape == t.shape == measured.shape or len(measured.shape) != 1:
        raise ValueError("pressure, temperature and values must be vectors of one length.")
    used = np.ones(measured.shape, dtype=bool) if use is None else np.asarray(use, dtype=bool)
    if not used.any():
        raise FitRefused("there are no usable points", "See the flags and exclusions")
    if not all(np.isfinite(x.value[used]).all() for x in (p, t, measured)):
        raise FitRefused("some points are not finite", "Leave them out")
    if {scale_of(name) for name in models} != {"linear"} and measured.value[used].min() <= 0:
        raise FitRefused("this model needs positive values", "Choose another model")
    measured = refer_to_stated(p, t, measured, used).values.masked(used)
    at = p.value[used], t.value[used]

    offset = DEFAULT_PRESSURE_OFFSET if pressure_offset is None else pressure_offset
    if pressure_axis in ("sqrt", "log") and at[0].min() + offset <= 0:
        raise FitRefused("p + pressure_offset is not positive at every point", "Raise pressure_offset")
    axes = [Axes(pressure_axis, offset)] if pressure_axis else CANDIDATE_AXES
    axes = [replace(candidate, temperature_unit=temperature_unit) for candidate in axes]
    points = *at, measured.value[used], measured.u_random[used] ** 2
    powers, plausible = [parse_term(term) for term in terms or ()], None
    if judge_form and not smoothed:
        form, start, plausible = choose_judged_form(models, points, axes, degree, powers)
    else:
        form, start = choose_form(models, points, axes, degree, powers)

    scale = SCALES[form.scale]
    rows = scale.row_factor(measured.value)
    y = measured if form.scale == "linear" else propagate(lambda y: scale.forward(y) * rows, measured)
    if isinstance(form, Equation):
        fit = fit_nonlinear(lambda a: form.evaluate(a, *at) * rows[used], start, y, label, used, least_size=1.0)
    else:
        fit = fit_linear(_padded(form.term_values(*at) * rows[used, None], used), y, label, used)
    a = fit.coefficients.value
    fitted, design = form.evaluate(a, *at), form.design(a, *at) * rows[used, None]
    residuals = y.value[used] - fitted * rows[used]
    deviations = np.hypot(y.u_random[used], max(fit.scatter, 1e-12 * np.abs(y.value[used]).max()))
    weights = weights_of(deviations**2)
    if plausible:
        of_form = form_uncertainty(form, a, *at, weights * rows[used], plausible)
    else:
        unseen = SHAPE_SHARE * (y.u / rows)[used] if smoothed else np.zeros(len(residuals))
        of_form = next_terms(form, a, *at, residuals / rows[used], deviations / rows[used], unseen)

    return Surface(
        label,
        form,
        with_group_offsets(fit.coefficients, f"{label} fit", design, weights, residuals, *at),
        of_form,
        Region.around(*at),
        statistics(measured.value[used], scale.inverse(fitted), len(a)),
        fit.scatter,
        fit.chi_squared,
    )


def _padded(rows: Array, used: Array) -> Array:
    whole = np.zeros((len(used), rows.shape[1]))
    whole[used] = rows
    return whole
