"""What all waveform formats share: the result, the choice of a channel, and the limits."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError, suggest
from sonotherm.core.units import UnitError, conversion

FEWEST_SAMPLES = 16
MOST_SAMPLES = 50_000_000  # of one shot
MOST_VALUES = 250_000_000  # of one stack
MOST_BYTES = 2 * 2**30  # of a binary file, packed or unpacked
LARGEST_NUMBER = 1e100  # in a file; beyond it, squares and sums could overflow
EXPORT_AGAIN = "Export the record again"
COPY_AGAIN = "Copy or save it again"


class Capture(NamedTuple):
    """One channel as its file holds it."""

    format: str
    values: Array  # (sample) or (shot, sample), of any real type
    interval: float | None  # None where the file has no time base
    start: float = 0.0
    unit: str = ""
    channels: Sequence[str] = ("1",)
    chosen: int = 0
    notes: tuple[str, ...] = ()  # what was assumed


def choose_channel(path: Path, names: Sequence[str], channel: str, default: int = 0) -> int:
    """By name, or else by position from 1."""
    if not names:
        raise InputError(path, None, "the file holds no signal, so it is no waveform", EXPORT_AGAIN)
    if not channel:
        return default
    wanted, *choices = (re.sub(r"[\s_-]+", "", name).casefold() for name in (channel, *names))
    if wanted not in choices:
        # In a file of CH2 and CH3, "2" is the input on the front panel and not the second column.
        inputs = [re.fullmatch(r"(?:c|ch|chan|channel)?(\d+)v?", name) for name in choices]
        numbered = [match[1] for match in inputs if match]
        is_panel = len(numbered) == len(names) and "0" not in numbered
        choices = numbered if is_panel else [str(n + 1) for n in range(len(names))]
    if wanted not in choices:
        raise InputError(path, None, f"there is no channel '{channel}'", suggest(channel, names[:40]))
    if choices.count(wanted) > 1:
        raise InputError(path, None, f"several channels are called '{channel}'", "Give its position, counted from 1")
    return choices.index(wanted)


def seconds_per(unit: str | None) -> float | None:
    """None if this is no unit of time."""
    unit = (unit or "").strip()
    if unit.casefold() in ("s", "sec", "second", "seconds"):
        return 1.0
    try:
        return conversion(unit, "s")[0] if unit else None
    except UnitError:
        return None


def volts_per(unit: str) -> float | None:
    """None for counts or the like: a delay does not depend on the scale."""
    if unit.casefold() in ("", "v", "volt", "volts"):
        return 1.0
    try:
        return conversion(unit, "V")[0]
    except UnitError:
        return None


def as_written(value: float) -> float:
    """1e-9, where a header in single precision holds 9.99999972e-10."""
    return float(str(np.float32(value))) if float(np.float32(value)) == value else float(value)


def require_within(path: Path, amount: int, limit: int, what: str) -> None:
    if amount > limit:
        cause = f"it holds {amount:,} {what}, and the limit is {limit:,}"
        raise InputError(path, None, cause, "Save shorter records, or fewer in one file")
