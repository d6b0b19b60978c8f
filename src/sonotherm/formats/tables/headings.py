"""Column headings: a name, and a unit in one of the usual spellings."""

import re
from collections.abc import Iterable

from sonotherm.core.units import converts, gauge_unit

_WITH_UNIT = re.compile(r"(.*?)\s*\[(.*)\]|([^/(]*?)\s*\((.*)\)|([^/]*?)\s*/\s*(.*)")


def plain(name: str) -> str:
    """A name without the differences that do not matter."""
    return re.sub(r"[\s_-]+", " ", name).strip().casefold()


def split_heading(heading: str) -> tuple[str, str | None]:
    """'p [MPa]', 'p (MPa)' or 'p/MPa' as ('p', 'MPa')."""
    match = _WITH_UNIT.fullmatch(heading.strip())
    if not match:
        return heading.strip(), None
    name, unit = (group for group in match.groups() if group is not None)
    return name, unit.strip()


def unit_of(heading: str, names: Iterable[str], si_unit: str | None) -> str | None:
    """The unit that a heading gives one of `names`: '' for no unit, None if it means something else."""
    wanted = {plain(name) for name in names}
    name, unit = split_heading(heading)
    if plain(name) in wanted:
        return unit or ""
    if si_unit is None:
        return None
    for separator in re.finditer(r"[_ ]", heading):
        if plain(heading[: separator.start()]) in wanted:
            for spelling in _spellings(heading[separator.end() :].removeprefix("in ")):
                if converts(spelling, si_unit) or (si_unit == "Pa" and gauge_unit(spelling)):
                    return spelling
    return None


def _spellings(unit: str) -> list[str]:
    """What an underscore may stand for, as in c_m_s, rho_kg_m3 or cp_J_kgK."""
    top, _, bottom = unit.partition("_")
    product = re.sub(r"(?<=[a-z])K$", " K", bottom.replace("_", " "))
    return [f"{top}/({product})", f"{top} {product}"] if bottom else [unit]
