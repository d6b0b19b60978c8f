"""Nonlinear least squares, with the weights and the sources of the linear fit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Groups, Uncertain, as_uncertain
from sonotherm.uncertainty.least_squares import FitRefused, LinearFit, fit_linear, weights_of

RELATIVE_STEP = 6e-6  # the cube root of the rounding error, as suits central differences
MOST_EVALUATIONS = 400


def jacobian(model: Callable[[Array], Array], parameters: Array, least_size: Array | float) -> Array:
    """Derivatives along a new last axis. Each step follows its own parameter's size."""
    steps = RELATIVE_STEP * np.maximum(np.abs(parameters), least_size)
    rises = [model(parameters + move) - model(parameters - move) for move in np.diag(steps)]
    return np.stack(rises, axis=-1) / (2 * steps)


def solve(model: Callable[[Array], Array], start: Array, values: Array, weights: Array, least_size: Array) -> Array:
    """The parameters alone, by Levenberg and Marquardt."""
    from scipy.optimize import least_squares

    far = 1e3 * np.abs(values * weights).max()
    with np.errstate(all="ignore"):  # a trial step may leave the model's domain; it is then rejected
        found = least_squares(
            lambda a: np.nan_to_num((model(a) - values) * weights, nan=far, posinf=far, neginf=far),
            start,
            lambda a: np.nan_to_num(jacobian(model, a, least_size)) * weights[:, None],
            method="lm",
            x_scale="jac",
            ftol=1e-15,
            xtol=1e-15,
            gtol=1e-15,
            max_nfev=MOST_EVALUATIONS,
        )
        if found.success and np.isfinite(jacobian(model, found.x, least_size)).all():
            return found.x
    raise FitRefused("the fit does not converge", "Use lower degrees, or another model")


def fit_nonlinear(
    model: Callable[[Array], Array],
    start: ArrayLike,
    values: Uncertain | ArrayLike,
    label: str,
    use: Array | None = None,
    *,
    least_size: float | None = None,
    groups: Groups | None = None,
) -> LinearFit:
    """Fits `model(parameters)`, which returns a value for each used point. See `fit_linear` for the rest.

    least_size: below this a parameter counts as zero in the choice of steps; by default 1 % of its start.
    """
    y, parameters = as_uncertain(values), np.asarray(start, dtype=float)
    use = np.ones(y.shape, dtype=bool) if use is None else use
    if use.sum() <= len(parameters):
        raise FitRefused(f"{use.sum()} points cannot determine and test {len(parameters)} parameters", "Use fewer")
    sizes = np.where(parameters != 0, 0.01 * np.abs(parameters), 1.0) if least_size is None else np.array(least_size)
    variance, weights = y.u_random[use] ** 2, np.ones(use.sum())
    design, residuals = np.zeros((len(use), len(parameters))), np.zeros(len(use))
    for _ in range(10):
        parameters = solve(model, parameters, y.value[use], weights, sizes)
        design[use], residuals[use] = jacobian(model, parameters, sizes), y.value[use] - model(parameters)
        # At the solution the linearised problem has the same uncertainties, and its own solution is zero.
        fit = fit_linear(design, replace(y, value=residuals), label, use, groups=groups)
        previous, weights = weights, weights_of(variance + fit.scatter**2)
        if np.allclose(weights, previous, rtol=1e-4):
            break
    return replace(fit, coefficients=replace(fit.coefficients, value=parameters))
