"""Liquid heat capacity in J/(mol K) as a sum over groups."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval

from sonotherm.core.arrays import Array
from sonotherm.core.constants import GAS_CONSTANT
from sonotherm.core.errors import EstimatorUnavailable, Refusal
from sonotherm.thermodynamics.estimators.structure import Acid

Groups = Mapping[str, Sequence[float]]

# a, b, d of Růžička and Domalski (1993), from the transcriptions that docs/estimators.md names.
RUZICKA_GROUPS: Groups = {
    "C-(H)3(C)": (3.8452, -0.33997, 0.19489),
    "C-(H)2(C)2": (2.7972, -0.054967, 0.10679),
    "Cd-(H)(C)": (4.0749, -1.0735, 0.21413),
    "C-(H)2(C)(Cd)": (2.0268, 0.20137, 0.11624),
    "C-(H)2(Cd)2": (1.4973, -0.46017, 0.52861),
    "C-(H)2(C)(CO)": (6.6782, -2.4473, 0.47121),
    "CO-(C)(O)": (29.246, 3.4261, -2.8962),
    "O-(H)(CO)": (-27.587, -0.16485, 2.7483),
}
# In K, where that table follows CoolProp's esters. The CH2 between two double bonds rises far too fast when hot.
RUZICKA_LOWEST, RUZICKA_HIGHEST, RUZICKA_HIGHEST_POLYUNSATURATED = 290.0, 400.0, 350.0


def _summed(method: str, counts: Mapping[str, int], groups: Groups, symbols: Sequence[str]) -> Array:
    counts = {group: count for group, count in counts.items() if count}
    remedy = f"Give [{', '.join(symbols)}] for each of {', '.join(counts)}"
    if missing := [group for group in counts if group not in groups]:
        raise EstimatorUnavailable(f"{method}'s method has no values for {', '.join(missing)}", remedy)
    for group in counts:
        if np.shape(groups[group]) != (len(symbols),) or not np.isfinite(groups[group]).all():
            raise Refusal(f"{method}'s group {group} does not hold {len(symbols)} numbers", remedy)
    return np.sum([count * np.asarray(groups[group], dtype=float) for group, count in counts.items()], axis=0)


def ruzicka_sum(counts: Mapping[str, int], temperature: Array, groups: Groups) -> Array:
    """Růžička's sum, Eq. 16 of Zaripov et al. (2024), for any molecule, without limits."""
    return GAS_CONSTANT * polyval(temperature / 100, _summed("Růžička", counts, groups, "abd"))


def ruzicka(acid: Acid, temperature: Array, groups: Groups | None) -> Array:
    """Růžička's sum for an acid. A user's table replaces the built-in one whole: groups of two fits do not mix."""
    counts = acid.benson_groups
    if min(counts.values()) < 0:
        raise EstimatorUnavailable(
            f"Růžička's groups are unknown for {acid.name}, whose chain is too short for separated double bonds",
            "Use another method",
        )
    if groups:
        return ruzicka_sum(counts, temperature, groups)
    highest = RUZICKA_HIGHEST_POLYUNSATURATED if acid.double_bonds > 1 else RUZICKA_HIGHEST
    inside = (temperature >= RUZICKA_LOWEST) & (temperature <= highest)
    return np.where(inside, ruzicka_sum(counts, temperature, RUZICKA_GROUPS), np.nan)


def ceriani(acid: Acid, temperature: Array, groups: Groups | None) -> Array:
    """Eq. 17 of Zaripov et al. (2024). There is no built-in table."""
    return polyval(temperature, _summed("Ceriani", acid.simple_groups, groups or {}, "AB"))
