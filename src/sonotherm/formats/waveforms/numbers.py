"""Rows of numbers in a text export."""

import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pydantic_core import from_json

from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError
from sonotherm.formats.tables.layout import split
from sonotherm.formats.waveforms.capture import EXPORT_AGAIN, FEWEST_SAMPLES, LARGEST_NUMBER

BLANKS = " "  # the delimiter that stands for any run of white space
MOST_FLAWLESS_BYTES = 2**24  # a Python float for each number takes five times its text
_IN_NUMBERS = b"0123456789.+-eE "


def cells_of(line: str, delimiter: str) -> list[str]:
    return split(" ".join(line.split()) if delimiter == BLANKS else line, delimiter)


def number(cell: str) -> float | None:
    try:
        return float(cell.replace("−", "-").replace(",", "."))
    except ValueError:
        return None


def data_lines(lines: Sequence[str], skip: int) -> list[int]:
    return [n for n, line in enumerate(lines[skip:], skip + 1) if line.strip(' \t,;"|') and line[0] != "#"]


def require_unbroken(path: Path, lines: Sequence[str], numbers: Sequence[int]) -> None:
    """Without times, a skipped line could be a lost sample, which would shorten the delay."""
    steps = np.diff(numbers)
    if len(steps) and len(breaks := np.flatnonzero(steps != steps.min())):
        line = numbers[breaks[0]] + 1
        cause = f"{lines[line - 1][:60]!r} stands among samples that have no times, so one may be missing"
        raise InputError(path, f"line {line}", cause, "Export the record again, or remove the line if none is")


def flawless_columns(text: bytes) -> Array | None:
    """The columns of lines that hold nothing but equally many numbers, separated by commas. Otherwise None.

    They are parsed as JSON, which rounds as float() does and takes a fifth of the time of np.loadtxt.
    """
    if len(text) > MOST_FLAWLESS_BYTES:
        return None
    marks = text.translate(None, _IN_NUMBERS) + b"\n"
    width = marks.index(b"\n") + 1
    if marks != (b"," * (width - 1) + b"\n") * (len(marks) // width):
        return None
    cells = b"," + text.replace(b"\n", b",")
    if b"+" in text and b"+-" not in text and b"+ " not in text:  # JSON has no leading plus
        cells = cells.replace(b",+", b",")
    try:
        numbers = from_json(b"[%b]" % cells[1:])
        values = np.frombuffer(struct.pack(f"{len(marks)}d", *numbers))
    except (ValueError, OverflowError, struct.error):
        return None
    return values.reshape(-1, width).T.copy() if np.abs(values).max() < LARGEST_NUMBER else None


def read_columns(
    path: Path,
    lines: Sequence[str],
    numbers: Sequence[int],
    delimiter: str,
    columns: Sequence[int],
    fewest: int = FEWEST_SAMPLES,
) -> Array:
    """Columns of finite numbers from the lines with these numbers."""
    if len(numbers) < fewest:
        raise InputError(path, None, f"{len(numbers)} samples are no waveform", EXPORT_AGAIN)
    text = "\n".join([lines[n - 1] for n in numbers]).replace("−", "-")
    text = text if delimiter == "," else text.replace(",", ".")
    quick = flawless_columns(text.replace(delimiter, ",").encode(errors="replace"))
    if quick is not None and max(columns) < len(quick):
        return quick[list(columns)]
    rows = text.split("\n")
    try:
        mark = None if delimiter == BLANKS else delimiter
        values = np.loadtxt(rows, delimiter=mark, usecols=columns, quotechar='"', comments=None, ndmin=2)
        if len(values) == len(rows) and np.all(np.abs(values) < LARGEST_NUMBER):
            return values.T
    except ValueError:
        pass
    if len(numbers) == 1:
        cause = f"{lines[numbers[0] - 1][:60]!r} does not hold a time and a finite value"
        raise InputError(path, f"line {numbers[0]}", cause, EXPORT_AGAIN)
    # Halving finds the line at fault without a second, slower parser.
    halves = numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :]
    return np.hstack([read_columns(path, lines, half, delimiter, columns, 1) for half in halves])
