"""Finds out whether a model mixes the elements of its inputs, as a running sum does.

Some elements of the inputs are moved and the others are not. In an elementwise model each result is then what it
is with all elements moved, or with none. Any departure from that is a leak from other elements. One trial for each
binary digit of the elements' numbers separates every pair, so N elements need only log₂ N trials.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.slopes import Model, step_of

NEGLIGIBLE_LEAK = 1e-6  # of an element's own response; u would be wrong by about as much
# An iterative solver that stops when all elements have converged leaks its tolerance, whatever the size of the move.
# True mixing grows with the move. So a leak is tried again with longer moves, and must grow to count.
LONGER_MOVES = 30.0, 1000.0  # in steps of a central difference
LEAST_GROWTH = 5.0  # from one move to the next


def mixes_elements(model: Model, arguments: Sequence[Uncertain], result: Array) -> bool:
    """Whether an element of `result`, the model's value, depends on other elements of an uncertain argument."""
    shapes = dict.fromkeys(x.shape for x in arguments if x.sources and x.size > 1)
    with np.errstate(all="ignore"):
        return any(_grows(partial(_leak, model, arguments, result, shape)) for shape in shapes)


def _grows(leak_at: Callable[[float], Array]) -> bool:
    """Whether there is a leak, and it grows with the length of the move."""
    leak = leak_at(1.0)
    if not leak.any():
        return False
    for length in LONGER_MOVES:
        try:
            longer = np.where(leak > 0, leak_at(length), 0.0)
        except (ValueError, ArithmeticError, RuntimeError):  # the model refuses to go so far: the leak stands
            return True
        if longer.max() < LEAST_GROWTH * leak.max():
            return False
        leak = longer
    return True


def _leak(model: Model, arguments: Sequence[Uncertain], result: Array, shape: tuple[int, ...], length: float) -> Array:
    """The largest leak into each result, when the arguments of this shape move by `length` steps; 0 if negligible."""
    # Uneven moves, so that the leaks of several elements or arguments cannot cancel.
    uneven = np.random.default_rng(0)
    moved = {
        position: x.value + length * uneven.uniform(0.5, 1, shape) * np.nan_to_num(step_of(x), posinf=0.0)
        for position, x in enumerate(arguments)
        if x.sources and x.shape == shape
    }

    def moving(chosen: Array) -> Array:
        values = (np.where(chosen, moved[i], x.value) if i in moved else x.value for i, x in enumerate(arguments))
        return np.array(model(*values), dtype=float)

    all_moved = moving(np.array(True))
    numbers, leak = np.arange(math.prod(shape)).reshape(shape), np.zeros(result.shape)
    for digit in range((numbers.size - 1).bit_length()):
        chosen = (numbers >> digit) % 2 == 1
        found, expected = moving(chosen), np.where(chosen, all_moved, result)
        leak = np.fmax(leak, np.where(np.isnan(found) != np.isnan(expected), np.inf, np.abs(found - expected)))
    response = np.nan_to_num(np.abs(all_moved - result))
    # An exact zero does not move, so it has no response of its own to be judged by.
    at_rest = np.all([values == arguments[position].value for position, values in moved.items()], axis=0)
    response = np.where(at_rest, response.max(initial=0), response)
    return np.where(leak > NEGLIGIBLE_LEAK * response, leak, 0.0)
