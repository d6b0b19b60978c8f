"""A short cut for flawless files of a time and a voltage under one line of headings, as rigs write by the thousand."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from sonotherm.arrays import Array
from sonotherm.readers.captures.capture import FEWEST_SAMPLES, LARGEST_NUMBER, Capture, choose_channel, seconds_per
from sonotherm.readers.time_base import uniform_time_base

PLAIN_HEADINGS = re.compile(
    rb"(?i:time|t) ?(?:\[([mun]?s)\]|\(([mun]?s)\)),((?i:signal|voltage|amplitude|ch\d)) ?(?:\[(m?V)\]|\((m?V)\))\r?\n"
)
_IN_NUMBERS = b"0123456789.+-eE "


def read_plain(path: Path, data: bytes, channel: str) -> Capture | None:
    """None leaves the file to the general reader, which also names any fault."""
    if not (headings := PLAIN_HEADINGS.match(data)):
        return None
    time_unit, name, unit = (group.decode() for group in headings.groups() if group)
    body, line_end = data[headings.end() :].rstrip(), b"\r\n" if b"\r" in headings[0] else b"\n"
    marks = body.translate(None, _IN_NUMBERS) + line_end
    rows = len(marks) // len(b"," + line_end)
    if rows < FEWEST_SAMPLES or marks != (b"," + line_end) * rows:
        return None
    cells = body.replace(b"\n", b",").split(b",")
    try:
        signal, (start, interval) = _numbers(cells[1::2]), _time_base(b",".join(cells[::2]), time_unit)
    except ValueError:
        return None
    return Capture("named columns", signal, interval, start, unit, (name,), choose_channel(path, (name,), channel))


def _numbers(cells: list[bytes]) -> Array:
    values = np.fromiter(map(float, cells), float, len(cells))
    if not np.abs(values).max() < LARGEST_NUMBER:
        raise ValueError
    return values


@lru_cache(maxsize=2)
def _time_base(times: bytes, unit: str) -> tuple[float, float]:
    """The records of a campaign mostly share their times to the letter, and those are the longer numbers."""
    return uniform_time_base(_numbers(times.split(b",")) * seconds_per(unit), Path())
