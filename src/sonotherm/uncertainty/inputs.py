"""Input quantities: type A and type B evaluations (JCGM 100, 4.2 and 4.3), and correlated groups."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Distribution, Source, Uncertain, condensed

HALF_WIDTH_IN_U = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}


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
    """A value with a stated uncertainty, common to all its elements unless `random`."""
    if (u is None) == (half_width is None):
        raise ValueError(f"Give '{name}' either u or half_width.")
    if half_width is not None:
        if distribution not in HALF_WIDTH_IN_U:
            raise ValueError(f"The half_width of '{name}' needs a distribution: {', '.join(HALF_WIDTH_IN_U)}.")
        u = np.asarray(half_width, dtype=float) / HALF_WIDTH_IN_U[distribution]
    estimate, response = np.broadcast_arrays(np.asarray(value, dtype=float), np.asarray(u, dtype=float))
    if np.any(response < 0) or not dof > 0:
        raise ValueError(f"'{name}' needs u >= 0 and dof > 0.")
    source = Source(name, dof, distribution)
    if random:
        return Uncertain(estimate, pointwise={source: response})
    return Uncertain(estimate, {source: response[np.newaxis]})


def type_a(name: str, readings: ArrayLike) -> Uncertain:
    """The mean of repeated readings along the first axis. Simultaneous readings stay correlated."""
    sample = np.asarray(readings, dtype=float)
    count = len(sample)
    if count < 2:
        raise ValueError(f"A type A evaluation of '{name}' needs at least two readings.")
    mean = sample.mean(axis=0)
    deviations = (sample - mean).reshape(count, -1) / math.sqrt(count * (count - 1))
    columns = condensed(deviations).reshape(-1, *mean.shape)
    return Uncertain(np.asarray(mean), {Source(name, count - 1, evaluation="A"): columns})


def correlated(name: str, values: ArrayLike, covariance: ArrayLike, *, dof: float = math.inf) -> Uncertain:
    """A vector of inputs with a covariance matrix. Index the result to get each input."""
    estimates, matrix = np.asarray(values, dtype=float), np.asarray(covariance, dtype=float)
    if estimates.ndim != 1 or matrix.shape != (len(estimates),) * 2:
        raise ValueError(f"'{name}' needs n values and an n × n covariance matrix.")
    return Uncertain(estimates, {Source(name, dof): covariance_columns(matrix)})


def covariance_columns(matrix: Array) -> Array:
    """C with CᵀC = matrix. Refuses a matrix that is no covariance."""
    variances = np.diag(matrix)
    if not np.all(np.isfinite(matrix)) or np.any(variances < 0):
        raise ValueError("A covariance matrix must be finite, with no negative variance.")
    # As correlations, so that inputs of very different size are judged alike.
    scale = np.sqrt(np.where(variances > 0, variances, 1.0))
    correlations = matrix / np.outer(scale, scale)
    eigenvalues, vectors = np.linalg.eigh(correlations)
    if (
        not np.allclose(correlations, correlations.T, rtol=0, atol=1e-9)
        or eigenvalues[0] < -1e-9
        or matrix[variances == 0].any()
    ):
        raise ValueError("A covariance matrix must be symmetric and positive semidefinite.")
    root = (vectors * np.sqrt(eigenvalues.clip(0))) @ vectors.T
    return root * np.sqrt(variances)
