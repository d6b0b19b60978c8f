"""Nonlinear least squares, with the weights and the sources of the linear fit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Groups, Uncertain, as_floats, as_uncertain
from sonotherm.uncertainty.least_squares import FitRefused, LinearFit, fit_linear, used_points, weights_of

RELATIVE_STEP = 6e-6  # the cube root of the rounding error, as suits central differences
MOST_EVALUATIONS = 400
MOST_REWEIGHTINGS = 10


def jacobian(model: Callable[[Array], Array], parameters: Array, least_size: Array | float) -> Array:
    """Derivatives along a new last axis. Each step follows its own parameter's size."""
    steps = RELATIVE_STEP * np.maximum(np.abs(parameters), least_size)
    rises = [model(parameters + move) - model(parameters - move) for move in np.diag(steps)]
    return np.stack(rises, axis=-1) / (2 * steps)


def solve(model: Callable[[Array], Array], start: Array, values: Array, weights: Array, least_size: Array) -> Array:
    """The best parameters without their uncertainties, by the Levenberg–Marquardt method."""
    from scipy.optimize import least_squares

    far = 1e3 * np.abs(values * weights).max()  # the residual that stands in for one that is not finite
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
    """Fits a nonlinear model by least squares, with the weights and the sources of `fit_linear`.

    The uncertainties are those of the model linearised at the solution.

    Parameters
    ----------
    model : callable
        Takes the vector of parameters, and returns a value for each used point. [unit of the values]
    start : array_like
        A first guess of the parameters. [their own units]
    values : Uncertain or array_like
        A vector of the measured points. [any unit]
    label : str
        Names the sources that arise in this fit. Independent fits need different labels.
    use : ndarray of bool, optional
        The points to fit; by default all.
    least_size : float, optional
        Derivatives take steps in proportion to each parameter, or to this if it is larger. By default 1 % of the
        parameter's start, or 1 if that is zero. [units of the parameters]
    groups : dict of Source to ndarray, optional
        For a random source that is drawn once for each group of points, the number of each point's group.

    Returns
    -------
    LinearFit
        With `coefficients`, `scatter`, `chi_squared` and `dof`.

    Raises
    ------
    FitRefused
        If the points cannot determine the parameters, or the fit does not converge.

    Examples
    --------
    >>> import numpy as np
    >>> import sonotherm as so
    >>> time = np.arange(5.0)
    >>> heights = so.type_b("noise", 2 * np.exp(-0.5 * time), 0.01, random=True)
    >>> fit = so.fit_nonlinear(lambda a: a[0] * np.exp(-a[1] * time), [1, 1], heights, "decay")
    >>> fit.coefficients.value.round(3), fit.coefficients.u.round(3)
    (array([2. , 0.5]), array([0.009, 0.005]))
    """
    y, parameters = as_uncertain(values), as_floats(start)
    use = used_points(use, y.size)
    if use.sum() <= len(parameters):
        raise FitRefused(f"{use.sum()} points cannot determine and test {len(parameters)} parameters", "Use fewer")
    sizes = np.where(parameters != 0, 0.01 * np.abs(parameters), 1.0) if least_size is None else np.array(least_size)
    variance, weights = y.u_random[use] ** 2, np.ones(use.sum())
    design, residuals = np.zeros((len(use), len(parameters))), np.zeros(len(use))
    for _ in range(MOST_REWEIGHTINGS):
        parameters = solve(model, parameters, y.value[use], weights, sizes)
        design[use], residuals[use] = jacobian(model, parameters, sizes), y.value[use] - model(parameters)
        # At the solution the linearised problem has the same uncertainties, and its own solution is zero.
        fit = fit_linear(design, replace(y, value=residuals), label, use, groups=groups)
        previous, weights = weights, weights_of(variance + fit.scatter**2)
        if np.allclose(weights, previous, rtol=1e-4):
            break
    return replace(fit, coefficients=replace(fit.coefficients, value=parameters))
