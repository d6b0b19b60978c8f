"""Weighted linear least squares that keeps every source of uncertainty apart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.core.errors import Refusal
from sonotherm.uncertainty.core import Groups, Source, Uncertain, as_floats, as_uncertain

SCATTER = "scatter"
MOST_REWEIGHTINGS = 30
BISECTIONS = 60  # enough for double precision
WORST_CONDITION_TO_REFINE = 1e7  # its square times the rounding error must stay well below 1


class FitRefused(Refusal):
    """Raised if the data cannot determine the model. It is a ValueError.

    Parameters
    ----------
    cause, remedy : str
        What is wrong and what to do; also available as attributes.

    Examples
    --------
    >>> import sonotherm as so
    >>> try:
    ...     so.fit_linear([[1, 0], [1, 1]], [2.0, 3.0], "line")
    ... except so.FitRefused as refusal:
    ...     print(refusal)
    2 points cannot determine and test 2 terms. Use fewer terms.
    """


@dataclass(frozen=True)
class LinearFit:
    """The result of `fit_linear` or `fit_nonlinear`.

    Attributes
    ----------
    coefficients : Uncertain
        A vector, with its correlations.
    scatter : float
        Standard deviation of the points beyond their own random uncertainty. [unit of the values]
    chi_squared : float
        Per degree of freedom, with the points' own random uncertainty; NaN without it.
    dof : int
        The number of points less the number of coefficients.
    """

    coefficients: Uncertain
    scatter: float
    chi_squared: float
    dof: int


def fit_linear(
    design: ArrayLike,
    values: Uncertain | ArrayLike,
    label: str,
    use: Array | None = None,
    *,
    groups: Groups | None = None,
) -> LinearFit:
    """Fits `design @ coefficients` to the values by weighted least squares.

    Weights come from the random uncertainties alone. Shared sources pass through the solution, so they do not average
    down. Scatter that the random uncertainties do not explain becomes a type A source, of the size that makes χ² equal
    to its degrees of freedom. With no random uncertainties this is ordinary least squares.

    Parameters
    ----------
    design : array_like
        Each term at each point, of shape (point, term). [unit of the values / unit of the term's coefficient]
    values : Uncertain or array_like
        A vector of the measured points. [any unit]
    label : str
        Names the sources that arise in this fit. Independent fits need different labels.
    use : ndarray of bool, optional
        The points to fit; by default all.
    groups : dict of Source to ndarray, optional
        For a random source that is drawn once for each group of points, the number of each point's group.

    Returns
    -------
    LinearFit
        With `coefficients`, `scatter`, `chi_squared` and `dof`.

    Raises
    ------
    FitRefused
        If the points are too few or not finite, or the terms are not independent.

    References
    ----------
    JCGM 100, H.3.

    Examples
    --------
    >>> import numpy as np
    >>> import sonotherm as so
    >>> design = np.column_stack([np.ones(4), [0, 1, 2, 3]])
    >>> slope = so.fit_linear(design, [1.1, 2.9, 4.9, 7.1], "line").coefficients[1]
    >>> print(f"{slope.value:.3f} ± {slope.u:.3f}")
    2.000 ± 0.063
    """
    y, whole = as_uncertain(values), as_floats(design)
    use = used_points(use, len(whole))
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
    for iteration in range(MOST_REWEIGHTINGS):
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


def used_points(use: ArrayLike | None, count: int) -> Array:
    """A mask of booleans. Flags of 0 and 1, as files hold them, are a mask too; other integers number the points."""
    if use is None:
        return np.ones(count, dtype=bool)
    given = np.asarray(use)
    if given.shape == (count,) and np.isin(given, (0, 1)).all():
        return given.astype(bool)
    mask = np.zeros(count, dtype=bool)
    mask[given] = True
    return mask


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
    for _ in range(BISECTIONS):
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
    if np.linalg.norm(solver, axis=1) @ np.linalg.norm(matrix, axis=0) > WORST_CONDITION_TO_REFINE:
        return solution + solver @ residuals.astype(float)
    return solution + correction
