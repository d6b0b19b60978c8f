"""The five-column text of Tektronix: settings in the first three columns, time and volts in the next two."""

from collections.abc import Sequence
from pathlib import Path

from sonotherm.formats.tables.layout import split
from sonotherm.formats.tables.table import Row
from sonotherm.formats.waveforms.capture import Capture, choose_channel, seconds_per
from sonotherm.formats.waveforms.header import Header
from sonotherm.formats.waveforms.numbers import data_lines, number, read_columns
from sonotherm.formats.waveforms.time_base import uniform_time_base

SETTING_ROWS = 20
MOST_TITLE_LINES = 10


def read_five_columns(path: Path, lines: Sequence[str], channel: str) -> Capture | None:
    """None for any other layout. Channels are blocks side by side."""
    for skip, line in enumerate(lines[:MOST_TITLE_LINES]):  # noqa: B007
        if line.lstrip('" ').casefold().startswith("record length"):
            break
    else:
        return None
    delimiter = next((mark for mark in ";\t|" if mark in line), ",")
    cells = split(line, delimiter)
    if len(cells) < 5 or number(cells[3]) is None:
        return None
    blocks = [i for i, cell in enumerate(cells) if cell.casefold() == "record length"] or [0]
    numbers = data_lines(lines, skip)
    rows = [Row(n, split(lines[n - 1], delimiter)) for n in numbers[:SETTING_ROWS]]
    headers = [Header(path, (Row(row.line, row.cells[first:]) for row in rows)) for first in blocks]
    names = [header.text("source") or str(n + 1) for n, header in enumerate(headers)]
    chosen = choose_channel(path, names, channel)
    header, first = headers[chosen], blocks[chosen]
    header.require_time_axis()
    times, signal = read_columns(path, lines, numbers, delimiter, (first + 3, first + 4))
    start, interval = uniform_time_base(times * (seconds_per(header.text("horizontal units")) or 1.0), path, numbers)
    header.confirm(len(signal), interval)
    return Capture("Tektronix five columns", signal, interval, start, header.text("vertical units"), names, chosen)
