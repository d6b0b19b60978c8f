"""Choosing the degrees of an equation's parameters by cross-validation."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.findings import counted
from sonotherm.core.levels import independent_levels, snapped
from sonotherm.surfaces.equations import MODELS, Equation
from sonotherm.surfaces.polynomial import TemperatureUnit
from sonotherm.surfaces.scales import SCALES
from sonotherm.surfaces.selection import Sample, leave_one_out_scores
from sonotherm.uncertainty.least_squares import FitRefused, independent_columns
from sonotherm.uncertainty.nonlinear_fit import solve

FEWEST_PRESSURES = 3


def select_equation(
    model: str, sample: Sample, unit: TemperatureUnit, degree: int | None
) -> tuple[float, Equation, Array]:
    """The score, the equation and its coefficients. A given `degree` takes the richest candidate up to it."""
    pressure, temperature = sample[:2]
    pressures, count = independent_levels(pressure, temperature)
    needed = Equation.spanning(model, [degree or 0] * len(MODELS[model].parameters), unit, temperature)
    if pressures < FEWEST_PRESSURES or count <= needed.degree_in_temperature:
        raise FitRefused(
            f"this {MODELS[model].title} needs {FEWEST_PRESSURES} pressures and "
            f"{counted(needed.degree_in_temperature + 1, 'isotherm')}, but the points have {pressures} and {count}",
            "Use a lower degree, or model: polynomial",
        )
    highest = count - 1 if degree is None else degree
    candidates = list(dict.fromkeys(tuple(min(d, highest) for d in degrees) for degrees in MODELS[model].degrees))
    equations = [Equation.spanning(model, degrees, unit, temperature) for degrees in candidates]
    values = SCALES[MODELS[model].scale].forward(sample.values)
    fitted = list(_fit_in_turn(equations, pressure, temperature, values, sample.weights))
    if not fitted or (degree is not None and fitted[-1][1] != equations[-1]):
        raise FitRefused(
            f"the points do not determine the {MODELS[model].title}", "Use a lower degree, or model: polynomial"
        )
    return min(fitted, key=lambda choice: choice[0]) if degree is None else fitted[-1]


def _fit_in_turn(
    equations: list[Equation], p: Array, t: Array, y: Array, weights: Array
) -> Iterator[tuple[float, Equation, Array]]:
    """Each starts from the solution of the one before."""
    known: dict[str, float] = {}
    for equation in equations:
        if len(equation.names) >= len(y):
            return
        guess = equation.start(float(np.median(y[p <= np.quantile(p, 0.1)])), t.min())
        start = np.array([known.get(name, value) for name, value in zip(equation.names, guess, strict=True)])
        try:
            a = solve(partial(equation.evaluate, pressure=p, temperature=t), start, y, weights, np.array(1.0))
        except FitRefused:
            continue
        if independent_columns(equation.design(a, *snapped(p, t)), 1e-7) < len(a):
            continue
        known = dict(zip(equation.names, a, strict=True))
        leverage = np.square(np.linalg.qr(equation.design(a, p, t) * weights[:, None])[0]).sum(axis=1, keepdims=True)
        residuals = ((y - equation.evaluate(a, p, t)) * weights)[:, None]
        yield (
            leave_one_out_scores(np.abs(y * weights).mean(), residuals, leverage, np.array([len(a)])).item(),
            equation,
            a,
        )
