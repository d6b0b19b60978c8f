"""Input quantities: type A and type B evaluations (JCGM 100, 4.2 and 4.3), and correlated groups."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Distribution, Source, Uncertain, as_floats, condensed

HALF_WIDTH_IN_U = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
NUMERICAL_ERROR = 1e-9  # of a correlation coefficient that was calculated, not rounded for print
LARGEST_REPAIR = 0.02  # of a correlation coefficient: rounding to two decimals needs up to half of this
MOST_PROJECTIONS = 200  # a slightly indefinite matrix needs a few dozen


def type_b(
    name: str,
    value: ArrayLike,
    u: ArrayLike | None = None,
    *,
    half_width: ArrayLike | None = None,
    distribution: Distribution = "normal",
    dof: float = math.inf,
    random: bool = False,
) -> Uncertain:
    """A value with a stated uncertainty, as from a certificate or a data sheet.

    Parameters
    ----------
    name : str
        Of the source of uncertainty. Independent inputs need different names.
    value : array_like
        The estimates. [any unit]
    u : array_like, optional
        The standard uncertainty. Give this or `half_width`. [unit of value]
    half_width : array_like, optional
        Half the distance between the limits of a distribution other than the normal. [unit of value]
    distribution : {"normal", "rectangular", "triangular", "arcsine"}
        Of the error.
    dof : float
        Degrees of freedom of the uncertainty, above zero.
    random : bool
        Whether each element has an error of its own. By default all share one.

    Returns
    -------
    Uncertain

    References
    ----------
    JCGM 100, 4.3.

    Examples
    --------
    >>> import sonotherm as so
    >>> temperature = so.type_b("thermometer", 293.15, half_width=0.05, distribution="rectangular")
    >>> print(temperature.u.round(4))
    0.0289
    """
    if (u is None) == (half_width is None):
        raise ValueError(f"Give '{name}' either u or half_width.")
    if half_width is not None:
        if distribution not in HALF_WIDTH_IN_U:
            raise ValueError(f"The half_width of '{name}' needs a distribution: {', '.join(HALF_WIDTH_IN_U)}.")
        u = as_floats(half_width) / HALF_WIDTH_IN_U[distribution]
    assert u is not None
    estimate, response = np.broadcast_arrays(as_floats(value), as_floats(u))
    if np.any(response < 0) or not dof > 0:
        raise ValueError(f"'{name}' needs u >= 0 and dof > 0.")
    source = Source(name, dof, distribution)
    if random:
        return Uncertain(estimate, pointwise={source: response})
    return Uncertain(estimate, {source: response[np.newaxis]})


def type_a(name: str, readings: ArrayLike) -> Uncertain:
    """The mean of repeated readings, with the standard deviation of that mean.

    Parameters
    ----------
    name : str
        Of the source of uncertainty. Independent inputs need different names.
    readings : array_like
        At least two along the first axis. Quantities that were read together, along further axes, stay correlated.
        [any unit]

    Returns
    -------
    Uncertain
        With one degree of freedom fewer than there are readings.

    References
    ----------
    JCGM 100, 4.2 and 5.2.3.

    Examples
    --------
    >>> import sonotherm as so
    >>> speed = so.type_a("repeats", [1482.1, 1482.5, 1482.3, 1482.3])
    >>> print(f"{speed.value:.2f} ± {speed.u:.2f}, dof {speed.dof:.0f}")
    1482.30 ± 0.08, dof 3
    """
    sample = np.atleast_1d(as_floats(readings))
    count = len(sample)
    if count < 2:
        raise ValueError(f"A type A evaluation of '{name}' needs at least two readings.")
    mean = sample.mean(axis=0)
    deviations = (sample - mean).reshape(count, -1) / math.sqrt(count * (count - 1))
    columns = condensed(deviations).reshape(-1, *mean.shape)
    return Uncertain(np.asarray(mean), {Source(name, count - 1, evaluation="A"): columns})


def correlated(name: str, values: ArrayLike, covariance: ArrayLike, *, dof: float = math.inf) -> Uncertain:
    """A vector of inputs with a covariance matrix. Index the result to get each input.

    Parameters
    ----------
    name : str
        Of the source of uncertainty. Independent inputs need different names.
    values : array_like
        The n estimates. [any units]
    covariance : array_like
        Their n × n covariance matrix. [products of those units]
    dof : float
        Degrees of freedom of the uncertainty, above zero.

    Returns
    -------
    Uncertain
        With one source for the whole group.

    Raises
    ------
    ValueError
        If the matrix is no covariance matrix, and a correlation coefficient is more than 0.02 from the nearest one's.

    Warns
    -----
    UserWarning
        If it is slightly indefinite, as rounding can make it. The nearest valid correlations are then used, with the
        stated variances.

    References
    ----------
    JCGM 100, 5.2.
    N. J. Higham, Computing the nearest correlation matrix—a problem from finance, IMA Journal of Numerical Analysis
    22 (2002) 329–343.

    Examples
    --------
    >>> import sonotherm as so
    >>> pair = so.correlated("pair", [3, 5], [[0.01, 0.02], [0.02, 0.16]])
    >>> print((pair[1] - pair[0]).u.round(4))
    0.3606
    """
    estimates, matrix = as_floats(values), as_floats(covariance)
    if estimates.ndim != 1 or matrix.shape != (len(estimates),) * 2:
        raise ValueError(f"'{name}' needs n values and an n × n covariance matrix.")
    return Uncertain(estimates, {Source(name, dof): covariance_columns(matrix, f"'{name}'")})


def covariance_columns(matrix: ArrayLike, name: str = "these inputs") -> Array:
    """The columns of `nearest_covariance_columns`, with a warning if the matrix had to be changed."""
    columns, moved = nearest_covariance_columns(matrix)
    if moved:
        warnings.warn(
            f"The correlations of {name} contradict one another slightly, as rounded ones can. The nearest valid "
            f"ones are used, which differ by up to {moved:.2g}. Give more digits if a result rests on errors that "
            "nearly cancel.",
            stacklevel=3,
        )
    return columns


def nearest_covariance_columns(matrix: ArrayLike) -> tuple[Array, float]:
    """C such that CᵀC is the nearest valid covariance matrix, and the largest change of a correlation coefficient.

    The variances are kept. The change is exactly 0 for a valid matrix. Raises ValueError for a matrix that is
    further from a valid one than rounding explains.
    """
    matrix = as_floats(matrix)
    variances = np.diag(matrix)
    if not np.all(np.isfinite(matrix)) or np.any(variances < 0):
        raise ValueError("A covariance matrix must be finite, with no negative variance.")
    # As correlations, so that inputs of very different size are judged alike.
    scale = np.sqrt(np.where(variances > 0, variances, 1.0))
    stated = matrix / np.outer(scale, scale)
    if not np.allclose(stated, stated.T, rtol=0, atol=NUMERICAL_ERROR) or matrix[variances == 0].any():
        raise ValueError("A covariance matrix must be symmetric, and an input without variance can have no covariance.")
    if np.linalg.eigvalsh(stated)[0] >= -NUMERICAL_ERROR:
        return _root(stated) * np.sqrt(variances), 0.0
    np.fill_diagonal(stated, 1.0)
    root = _root(_nearest_correlations(stated))
    root /= np.linalg.norm(root, axis=0)  # keeps the variances exactly
    moved = float(np.abs(root.T @ root - stated).max())
    if not moved <= LARGEST_REPAIR:
        raise ValueError(
            f"A covariance matrix must be positive semidefinite. A correlation would have to change by {moved:.2g}, "
            f"and rounding explains only {LARGEST_REPAIR}. Check the signs and the order of the inputs."
        )
    return root * np.sqrt(variances), moved


def _root(matrix: Array) -> Array:
    """The symmetric square root, with negative eigenvalues taken as zero."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(eigenvalues.clip(0))) @ vectors.T


def _nearest_correlations(stated: Array) -> Array:
    """In the Frobenius norm, by Higham's alternating projections with Dykstra's correction (see `correlated`)."""
    nearest, correction = stated, np.zeros(stated.shape)
    for _ in range(MOST_PROJECTIONS):
        root = _root(nearest - correction)
        semidefinite = root @ root
        correction = semidefinite - (nearest - correction)
        shortfall = 1 - np.diag(semidefinite)
        nearest = semidefinite + np.diag(shortfall)
        if np.abs(shortfall).max() < NUMERICAL_ERROR:
            break
    return nearest
