"""Bit flags as CF describes them."""

from enum import IntFlag
from typing import Any

import numpy as np


def flag_mask_attributes(flags: type[IntFlag], meaning: str) -> dict[str, Any]:
    names = " ".join(str(flag.name).lower() for flag in flags)
    return {"long_name": meaning, "flag_masks": np.array(list(flags), dtype=np.int16), "flag_meanings": names}


def describe(flags: IntFlag) -> str:
    return ", ".join(str(flag.name).lower().replace("_", " ") for flag in flags) or "good"
