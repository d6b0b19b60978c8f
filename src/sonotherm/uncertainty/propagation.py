"""The law of propagation of uncertainty (JCGM 100, 5.1 and 5.2), for any vectorised model.

Sensitivities are central differences, so a model needs no derivatives of its own.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Source, Uncertain, as_uncertain, column_counts

Model = Callable[..., Array]

# A step is small against the uncertainty, to stay linear, and never lost in the value's rounding.
STEP_IN_U = 1e-3
SMALLEST_RELATIVE_STEP = 1e-6


def propagate(model: Model, *inputs: Uncertain | ArrayLike) -> Uncertain:
    """Evaluates a model in which each element of the result depends on the same element of each input.

    A model that sums, sorts or interpolates along an axis needs `propagate_jointly`.
    """
    arguments = [as_uncertain(x) for x in inputs]
    column_counts(arguments)
    values = [x.value for x in arguments]
    result = np.asarray(model(*values), dtype=float)
    if result.shape != np.broadcast_shapes(*(x.shape for x in arguments)):
        raise ValueError("This model mixes elements of its inputs. Use propagate_jointly.")
    shared: dict[Source, Array] = {}
    pointwise: dict[Source, Array] = {}
    for position, x in enumerate(arguments):
        if not x.sources:
            continue
        if x.pointwise and x.shape != result.shape:
            raise ValueError("An input with pointwise uncertainty must have the shape of the result.")
        step = np.maximum(STEP_IN_U * x.u, SMALLEST_RELATIVE_STEP * np.abs(x.value))
        above, below = x.value + step, x.value - step
        before, after = values[:position], values[position + 1 :]
        rise = model(*before, above, *after) - model(*before, below, *after)
        slope = rise / np.where(step > 0, above - below, 1.0)
        padding = (1,) * (result.ndim - len(x.shape))
        for source, columns in x.shared.items():
            _accumulate(shared, source, slope * columns.reshape(len(columns), *padding, *x.shape))
        for source, response in x.pointwise.items():
            _accumulate(pointwise, source, slope * response)
    return Uncertain(result, shared, pointwise)


def with_relative_error(value: Array, error: Array) -> Array:
    """The model of a scale error."""
    return value * (1 + error)


def _accumulate(responses: dict[Source, Array], source: Source, response: Array) -> None:
    responses[source] = responses[source] + response if source in responses else response


def propagate_jointly(model: Model, *inputs: Uncertain | ArrayLike) -> Uncertain:
    """Evaluates a model that mixes the elements of its inputs, as a surface mixes its coefficients.

    Every input reaches the model with a new first axis of trials, which the model must keep.
    """
    arguments = [as_uncertain(x) for x in inputs]
    arguments = [x[...] if x.pointwise else x for x in arguments]
    counts = column_counts(arguments)
    nothing = [np.zeros((0, *x.shape)) for x in arguments]
    directions = [
        np.concatenate([empty, *(x.shared.get(source, np.zeros((n, *x.shape))) for source, n in counts.items())])
        for x, empty in zip(arguments, nothing, strict=True)
    ]
    step = _joint_step(arguments, directions)
    moves = [np.einsum("k,k...->k...", step, direction) for direction in directions]
    trials = [np.concatenate([[x.value], x.value + m, x.value - m]) for x, m in zip(arguments, moves, strict=True)]
    results = np.asarray(model(*trials), dtype=float)
    with np.errstate(invalid="ignore"):
        rise = results[1 : len(step) + 1] - results[len(step) + 1 :]
    # Batched arithmetic may round equal trials differently; that is no response.
    rise[np.abs(rise) <= 4 * np.finfo(float).eps * np.abs(results[0])] = 0.0
    columns = np.einsum("k,k...->k...", 0.5 / step, rise)
    blocks = np.split(columns, np.cumsum(list(counts.values()), dtype=int))
    return Uncertain(results[0].copy(), dict(zip(counts, blocks, strict=False)))


def _joint_step(arguments: list[Uncertain], directions: list[Array]) -> Array:
    """The multiple of each column to step by."""
    reach = np.zeros(len(directions[0]))
    for x, columns in zip(arguments, directions, strict=True):
        relative = np.nan_to_num(np.abs(columns) / np.maximum(np.abs(x.value), x.u).clip(1e-300))
        reach = np.maximum(reach, relative.max(axis=tuple(range(1, columns.ndim)), initial=0))
    return np.maximum(STEP_IN_U, SMALLEST_RELATIVE_STEP / np.where(reach > 1e-100, reach, 1.0))
