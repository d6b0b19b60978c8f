"""LabVIEW measurement files (.lvm)."""

from collections.abc import Sequence
from pathlib import Path

from sonotherm.core.errors import InputError
from sonotherm.formats.tables.layout import split
from sonotherm.formats.tables.table import Row
from sonotherm.formats.waveforms.capture import EXPORT_AGAIN, Capture, choose_channel
from sonotherm.formats.waveforms.header import Header
from sonotherm.formats.waveforms.numbers import data_lines, read_columns, require_unbroken
from sonotherm.formats.waveforms.time_base import uniform_time_base

MARK = "LabVIEW Measurement"
ONE_BLOCK = "Save each shot in a file of its own"


def read_labview(path: Path, lines: Sequence[str], channel: str) -> Capture:
    headings = [n for n, line in enumerate(lines, 1) if line.startswith("X_Value")]
    if not headings:
        raise InputError(path, None, "the row of headings, X_Value, is missing", EXPORT_AGAIN)
    if len(headings) > 1:
        raise InputError(path, f"line {headings[1]}", "a second block of samples starts here", ONE_BLOCK)
    line = lines[headings[0] - 1]
    delimiter = next((mark for mark in "\t;" if mark in line), ",")
    cells = split(line, delimiter)
    positions = [i for i, cell in enumerate(cells) if i and cell not in ("X_Value", "Comment")]
    names = [cells[i] for i in positions]
    chosen = choose_channel(path, names, channel)
    position, numbers = positions[chosen], data_lines(lines, headings[0])
    header = Header(path, (Row(n, split(lines[n - 1], delimiter)) for n in range(1, headings[0])), position)
    header.require_time_axis()
    stated = header.number("samples")
    if numbers and lines[numbers[0] - 1].startswith(delimiter):
        (signal,) = read_columns(path, lines, numbers, delimiter, (position,), fewest=3)
        require_unbroken(path, lines, numbers)
        start, interval = header.number("x0") or 0.0, header.number("delta_x")
        if stated and len(signal) > stated:
            cause = f"blocks of {stated:g} samples are joined without their times"
            raise InputError(path, f"line {header.rows['samples'].line}", cause, ONE_BLOCK)
    else:
        clock = max(i for i in range(position) if not i or cells[i] == "X_Value")
        times, signal = read_columns(path, lines, numbers, delimiter, (clock, position), fewest=3)
        try:
            start, interval = uniform_time_base(times, path, numbers)
        except InputError as error:
            if stated != 1:
                raise
            cause = f"this is a log of single readings and no waveform; {error.cause}"
            raise InputError(path, error.place, cause, "Name a record of the digitiser") from None
        header.confirm(None, interval)
    is_short = stated is not None and len(signal) < stated
    notes = (f"the header announces {stated:g} samples, and the file ends after {len(signal)}",) if is_short else ()
    return Capture("LabVIEW text", signal, interval, start, header.text("y_unit_label"), names, chosen, notes)
