"""From the models that the user allows to one form."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.constants import MEGAPASCAL
from sonotherm.core.findings import counted
from sonotherm.core.levels import independent_levels, snapped
from sonotherm.surfaces.equation_selection import select_equation
from sonotherm.surfaces.equations import MODELS
from sonotherm.surfaces.form_uncertainty import Form
from sonotherm.surfaces.plausible import Plausible, plausible_surfaces
from sonotherm.surfaces.polynomial import Axes, Polynomial
from sonotherm.surfaces.scales import POLYNOMIALS, SCALES
from sonotherm.surfaces.selection import Sample, closest_polynomial, select_polynomial, weighted
from sonotherm.surfaces.terms import Term, in_printed_order, terms_up_to
from sonotherm.uncertainty.least_squares import FitRefused, independent_columns

# Each model after the first is made for its quantity and better behaved, so it wins a near tie.
ADVANTAGE = 0.1  # in ln(mean square)
WORST_MISFIT = 2.0  # the scatter about a form over the noise; beyond this the form misses the points
SOFT_AXES = Axes("log", 1 * MEGAPASCAL)  # for a liquid near its critical point


def scale_of(model: str) -> str:
    if model not in (*POLYNOMIALS, *MODELS):
        raise ValueError(f"model must be among {', '.join([*POLYNOMIALS, *MODELS])}.")
    return POLYNOMIALS.get(model) or MODELS[model].scale


def choose_form(
    models: Sequence[str],
    points: tuple[Array, Array, Array, Array],
    axes: Sequence[Axes],
    degree: int | tuple[int, int] | None,
    terms: Sequence[Term] | None,
) -> tuple[Form, Array]:
    """The form, and coefficients to start from. `points` are p, T, the values and their random variance."""
    is_one_polynomial = len(models) == 1 and models[0] in POLYNOMIALS
    if terms and degree is not None:
        raise ValueError("Give a degree or terms, not both.")
    if len({scale_of(model) == "log" for model in models}) != 1:
        raise ValueError("Models of the logarithm cannot compete with others.")
    if is_one_polynomial and degree is not None:
        terms = terms_up_to(*degree) if isinstance(degree, Sequence) else terms_up_to(degree, degree, degree)
    if is_one_polynomial and terms:
        polynomial = Polynomial.spanning(terms, axes[0], *points[:2], scale_of(models[0]))
        _require_determined(polynomial, *points[:2])
        return polynomial, np.zeros(len(terms))
    if terms or isinstance(degree, Sequence) or (degree is not None and len(models) > 1):
        raise ValueError("Terms, or degrees in p and T, need a single polynomial model.")

    sample = weighted(Sample.of(*points), scale_of(models[0]))
    choices: list[tuple[float, Form, Array]] = []
    refusals = []
    for model in models:
        advantage = ADVANTAGE if choices else 0.0
        try:
            if model in MODELS:
                score, equation, start = select_equation(model, sample, axes[0].temperature_unit, degree)
                choices.append((score - advantage, equation, start))
            else:
                score, form, *_ = select_polynomial(sample, scale_of(model), axes)
                form = Polynomial.spanning(in_printed_order(form.terms), form.axes, *points[:2], form.scale)
                choices.append((score - advantage, form, np.zeros(len(form.terms))))
        except FitRefused as refusal:
            refusals.append(refusal)
    if not choices:
        raise refusals[0]
    return min(choices, key=lambda choice: choice[0])[1:]


def choose_judged_form(
    models: Sequence[str],
    points: tuple[Array, Array, Array, Array],
    axes: Sequence[Axes],
    degree: int | tuple[int, int] | None,
    terms: Sequence[Term] | None,
) -> tuple[Form, Array, Plausible]:
    """As `choose_form`, with the plausible surfaces on the form's scale.

    Where a surface bends sharply in a corner, no form predicts that corner from the other points, and cross-validation
    settles for one that misses them all. A polynomial that follows the points then takes its place.
    """
    form, start = choose_form(models, points, axes, degree, terms)
    sample = Sample.of(*points)
    plausible, misfit = _judged(form, start, sample)
    scales = [POLYNOMIALS[model] for model in models if model in POLYNOMIALS]
    if misfit <= WORST_MISFIT or not scales or degree is not None or terms:
        return form, start, plausible

    if len(axes) > 1:
        axes = [*axes, replace(SOFT_AXES, temperature_unit=axes[0].temperature_unit)]
    closest = closest_polynomial(sample._replace(weights=1 / plausible.noise), scales, axes)
    if closest is None:
        return form, start, plausible
    closer = Polynomial.spanning(in_printed_order(closest.terms), closest.axes, *points[:2], closest.scale)
    zeros = np.zeros(len(closer.terms))
    if _scatter(_residuals(closer, zeros, sample) / plausible.noise, closer) > misfit / WORST_MISFIT:
        return form, start, plausible
    return closer, zeros, _judged(closer, zeros, sample)[0]


def _judged(form: Form, start: Array, sample: Sample) -> tuple[Plausible, float]:
    """The plausible surfaces, and the scatter about the form over the noise that they leave."""
    residuals = _residuals(form, start, sample)
    plausible = plausible_surfaces(sample, form.scale, residuals, len(residuals) - len(start), form.axes)
    return plausible, _scatter(residuals / plausible.noise, form)


def _residuals(form: Form, start: Array, sample: Sample) -> Array:
    """About a fit with equal weights; an equation is linear enough about its `start`."""
    p, t, values = sample[:3]
    rows = SCALES[form.scale].row_factor(values)
    design = form.design(start, p, t) * rows[:, None]
    design /= np.linalg.norm(design, axis=0)
    rest = (SCALES[form.scale].forward(values) - form.evaluate(start, p, t)) * rows
    return rest - design @ np.linalg.lstsq(design, rest, rcond=None)[0]


def _scatter(residuals: Array, form: Form) -> float:
    return float(np.sqrt(residuals @ residuals / max(len(residuals) - len(form.names), 1)))


def _require_determined(form: Polynomial, pressure: Array, temperature: Array) -> None:
    levels = snapped(pressure, temperature)
    counts = independent_levels(pressure, temperature)
    for variable, (symbol, noun) in enumerate([("p", "pressure"), ("T", "isotherm")]):
        needed = len({term[variable] for term in form.terms})
        if needed > counts[variable]:
            raise FitRefused(
                f"{needed} different powers of {symbol} need {needed} {noun}s, but the points have "
                f"{counted(counts[variable], noun)}",
                f"Lower the degree in {symbol} to {counts[variable] - 1}, as in degree: {{p: ..., T: ...}}",
            )
    if len(pressure) > len(form.terms):
        determined = independent_columns(form.term_values(*levels), 1e-10)
        if determined < len(form.terms):
            raise FitRefused(
                f"at the measured states the term {form.names[determined]} cannot be told from the others",
                "Drop the term, or measure more pressures on each isotherm",
            )
