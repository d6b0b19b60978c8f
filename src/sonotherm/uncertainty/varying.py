"""Errors that vary smoothly with the state.

A stated systematic uncertainty bounds the error at each point. It does not say that the error is the same at all of
them, and treating it so cancels it in every derivative. Here it is a random function with the correlation
exp(−Δx²/2), where x is a variable of state in units of the length over which the error varies.

That correlation is the mean of cos(ω·Δx) over normal ω. Gauss-Hermite nodes for ω turn it into a few cosines and
sines, which become the columns of a source. They depend on no data, so a thermometer's error is the same function in
every step, and their squares add up to one, so a point keeps its own uncertainty.
"""

from collections.abc import Sequence
from functools import cache, reduce

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from sonotherm.core.arrays import Array

LONGEST_REACH = 12.0  # lengths; more would take hundreds of columns
LARGEST_MISS = 0.02  # of the correlation, within the reach
NEGLIGIBLE_WEIGHT = 1e-5  # of a wave in the variance


def smooth_shapes(positions: Sequence[Array], reaches: Sequence[float]) -> Array:
    """Columns (column, *shape) for an error of size one.

    `positions` holds each variable in units of its length, and `reaches` the widest distance in it that matters.
    The number of columns depends on the reaches alone.
    """
    nodes, weights = zip(*map(_quadrature, reaches), strict=True)
    waves, weight = np.meshgrid(*nodes, indexing="ij"), reduce(np.multiply.outer, weights)
    kept = (waves[0] > 0) & (weight > NEGLIGIBLE_WEIGHT)  # −ω gives the same pair of columns as ω
    phase = sum(
        np.multiply.outer(wave[kept], x) for wave, x in zip(waves, np.broadcast_arrays(*positions), strict=True)
    )
    size = np.sqrt(weight[kept] / weight[kept].sum())
    return np.concatenate([np.einsum("k,k...->k...", size, part(phase)) for part in (np.cos, np.sin)])


@cache
def _quadrature(reach: float) -> tuple[Array, Array]:
    """The fewest nodes, with their weights, that give the correlation up to this distance."""
    distance, count = np.linspace(0, min(reach, LONGEST_REACH), 200), 4  # fewer would miss the variance of a curvature
    while True:
        nodes, weights = hermegauss(count)
        weights /= weights.sum()
        if np.abs(np.cos(np.outer(distance, nodes)) @ weights - np.exp(-(distance**2) / 2)).max() < LARGEST_MISS:
            return nodes, weights
        count += 2
