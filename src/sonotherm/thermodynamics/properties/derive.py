"""Every property that the given quantities allow."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.errors import suggest
from sonotherm.thermodynamics.properties.table import PROPERTIES, ROWS, derivable
from sonotherm.uncertainty.core import Uncertain, as_uncertain
from sonotherm.uncertainty.propagation import propagate_elementwise, with_relative_error

Value = TypeVar("Value")


def derive_properties(*, variants: Collection[str] = (), **given: Uncertain | ArrayLike) -> dict[str, Uncertain]:
    """Derived properties by name, from such as `speed_of_sound`, `density` and `molar_mass`, all in SI.

    The results are not checked for physical sense; those of the workflow are.
    """
    accepted = sorted({name for row in ROWS for name in row.inputs})
    for name in given.keys() - {*accepted, *PROPERTIES}:
        raise TypeError(f"No property takes '{name}'. {suggest(name, accepted)}.")
    known = derive({name: as_uncertain(value) for name, value in given.items()}, propagate_elementwise, variants)
    return {name: value for name, value in known.items() if name not in given}


def derive(given: Mapping[str, Value], apply: Callable[..., Any], variants: Collection[str]) -> dict[str, Value]:
    """The given and all derived values. `apply(function, *inputs)` propagates, or just calls for Monte Carlo.

    An entry 'error of NAME' is the relative error of that property's own relation.
    """
    known = dict(given)
    with np.errstate(all="ignore"):  # unphysical inputs give NaN, which the checks explain
        for row in derivable(given, variants):
            known[row.name] = apply(row.function, *(known[name] for name in row.inputs))
            if (error := given.get(f"error of {row.name}")) is not None:
                known[row.name] = apply(with_relative_error, known[row.name], error)
    return known
