"""Defaults that changed between versions. `defaults` in config.yaml brings back those of an earlier one."""

import re

from sonotherm import __version__

Version = tuple[int, int]


def parse_version(text: object) -> Version | None:
    """Its first two numbers, as of '0.1' or '0.1.0'."""
    found = re.fullmatch(r"(\d{1,3})\.(\d{1,3})(\.\w+)*", str(text))
    return (int(found[1]), int(found[2])) if found else None


FIRST = (0, 1)
CURRENT: Version = parse_version(__version__) or (0, 0)
# The first version with each default; docs/upgrading.md describes them.
ERRORS_VARY = (0, 2)
HELMHOLTZ_STEPS_IN = (0, 2)  # where the acoustic method cannot start
COLD_AND_HOT_WATER = (0, 2)
CONTINUITY_BY_CARRIER = (0, 2)
DIFFRACTION_OF_THE_PULSE = (0, 2)
FORMS_ARE_JUDGED = (0, 2)
ISOBARS_ARE_MATCHED = (0, 2)  # cp is referred to the density's isobar
FLUIDS_KEEP_THEIR_RANGE = (0, 2)
POINTS_GIVE_PROPERTIES = (0, 2)  # where there is no surface
