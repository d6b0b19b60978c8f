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
    """Every property that follows from the given quantities, with its uncertainty.

    The results are not checked for physical sense; those of the workflow are. Some are empirical estimates, whose
    uncertainty leaves out the error of the relation itself.

    Parameters
    ----------
    variants : collection of str, optional
        Further forms of the relations: ["lu_peng"] adds those of Lu and Peng's tables.
    **given : Uncertain or array_like
        Quantities by name: `speed_of_sound` [m/s], `density` [kg/m³], `heat_capacity` [J/(kg K)], `viscosity`
        [Pa s], `pressure` [Pa], `temperature` [K], `molar_mass` [kg/mol], `bridgman_delta` [1]; the slopes
        `density_by_pressure`, `density_by_temperature`, `speed_by_pressure` and `speed_by_temperature`; or any
        property, such as `thermal_expansion`. [SI]

    Returns
    -------
    dict of str to Uncertain
        The derived properties by name, without the given ones. [SI]

    References
    ----------
    docs/properties.md gives the formula, the unit and the source of each property.

    Examples
    --------
    The impedance is ρc, so 0.1 % in the speed of sound is 0.1 % in it:

    >>> from sonotherm import derive_properties, type_b
    >>> found = derive_properties(speed_of_sound=type_b("timing", 1500, 1.5), density=1000)
    >>> impedance = found["acoustic_impedance"]
    >>> print(f"{impedance.value:.0f} Pa s/m, u = {impedance.u:.0f}")
    1500000 Pa s/m, u = 1500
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
