"""Weighted linear least squares that keeps every source of uncertainty apart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.core.errors import Refusal
from sonotherm.uncertainty.core import Groups, Source, Uncertain, as_uncertain

SCATTER = "scatter"


class FitRefused(Refusal):
    """The data cannot determine the model."""


@dataclass(frozen=True)
class LinearFit:
    coefficients: Uncertain
    scatter: float  # standard deviation beyond the points' own random uncertainty
    chi_squared: float  # per degree of freedom, with the points' own random uncertainty; NaN without it
    dof: int


def fit_linear(
    design: ArrayLike,
    values: Uncertain | ArrayLike,
    label: str,
    use: Array | None = None,
    *,
    groups: Groups | None = None,
) -> LinearFit:
    """Fits `design @ coefficients` to the values where `use` is true.

    Weights come from the random uncertainties alone. Shared sources pass through the solution column by
    column, so they do not average down. Scatter that the random uncertainties do not explain becomes a
    type A source of the size that makes χ² equal to its degrees of freedom; with no random uncertainties
    this is ordinary least squares. `label` names the sources that arise here: independent fits need
    different labels. `groups` names random sources that are drawn once for each group of points.
    """
    y, whole = as_uncertain(values), np.asarray(design, dtype=float)
    use = np.ones(len(whole), dtype=bool) if use is None else use
    matrix, measured, variance = whole[use], y.value[use], y.u_random[use] ** 2
    count, terms = matrix.shape
    if not all(np.isfinite(x).all() for x in (matrix, measured, variance)):
        raise FitRefused("some points are not finite", "Leave them out")
    if count <= terms:
        raise FitRefused(f"{count} points cannot determine and test {terms} terms", "Use fewer terms")
    if independent_columns(matrix, 1e-13) < terms:
        raise FitRefused("the terms are not independent at these points", "Use fewer terms")

    dof = count - terms
    excess, chi_squared = 0.0, np.nan
    weights = np.ones(count)
    for iteration in range(30):
        solver = _solver(matrix, weights)
        solution = _solve(solver, matrix, measured, weights)
        residuals = measured - matrix @ solution
        previous, excess = excess, excess_variance(residuals, variance, dof)
        if np.ptp(variance) == 0 or (iteration and abs(excess - previous) <= 1e-6 * excess):
            break
        weights = weights_of(variance + excess)
    if variance.all():
        chi_squared = float(np.sum(residuals**2 / variance) / dof)

    pointwise = dict(y.pointwise)
    if excess > 0:
        pointwise[Source(SCATTER, dof, evaluation="A")] = np.full(len(whole), np.sqrt(excess))
    sensitivity = np.zeros((terms, len(whole)))
    sensitivity[:, use] = solver
    spread = Uncertain(y.value, y.shared, pointwise).transform(sensitivity, label=f"{label} fit", groups=groups)
    return LinearFit(Uncertain(solution, spread.shared), float(np.sqrt(excess)), chi_squared, dof)


def weights_of(variance: Array) -> Array:
    """Factors for the rows, at most 1e6 apart so that no point swamps the others numerically."""
    largest = variance.max()
    return 1 / np.sqrt((variance / largest).clip(1e-12)) if largest > 0 else np.ones(len(variance))


def independent_columns(matrix: Array, tolerance: float = 1e-8) -> int:
    """How many leading columns are linearly independent."""
    diagonal = np.abs(np.diag(np.linalg.qr(matrix, mode="r")))
    independent = diagonal > tolerance * np.linalg.norm(matrix, axis=0)[: len(diagonal)]
    return int(np.cumprod(independent).sum())


def excess_variance(residuals: Array, variance: Array, dof: float) -> float:
    """The variance to add to each point for χ² to fall to `dof`; zero if it is there already."""
    squares = residuals**2
    low, high = 0.0, float(squares.sum() / dof)
    if not variance.any():
        return high
    if high == 0 or (variance.all() and np.sum(squares / variance) <= dof):
        return 0.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if np.sum(squares / (variance + middle)) > dof else (low, middle)
    return high


def _solver(matrix: Array, weights: Array) -> Array:
    """The matrix that takes values to coefficients. By QR: normal equations would square the condition."""
    weighted = matrix * weights[:, None]
    norms = np.linalg.norm(weighted, axis=0)
    q, r = np.linalg.qr(weighted / norms)
    return np.linalg.solve(r, q.T * weights) / norms[:, None]


def _solve(solver: Array, matrix: Array, values: Array, weights: Array) -> Array:
    """With one step of refinement in extended precision, which matters when residuals are large."""
    solution = solver @ values
    precise = matrix.astype(np.longdouble)
    residuals = values - precise @ solution
    gradient = (precise.T @ (residuals * weights**2)).astype(float)
    spread = solver / weights
    correction = spread @ (spread.T @ gradient)
    # For a nearly singular design the step itself is noise.
    if np.linalg.norm(solver, axis=1) @ np.linalg.norm(matrix, axis=0) > 1e7:
        return solution + solver @ residuals.astype(float)
    return solution + correction
