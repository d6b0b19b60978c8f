"""Text exports whose samples stand in columns under a header of any length, or under none."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sonotherm.core.errors import InputError
from sonotherm.core.units import NUMBER
from sonotherm.formats.tables.headings import plain, split_heading, unit_of
from sonotherm.formats.tables.table import Row
from sonotherm.formats.waveforms.capture import EXPORT_AGAIN, FEWEST_SAMPLES, Capture, choose_channel, seconds_per
from sonotherm.formats.waveforms.header import Header
from sonotherm.formats.waveforms.numbers import BLANKS, cells_of, data_lines, number, read_columns, require_unbroken
from sonotherm.formats.waveforms.time_base import uniform_time_base
from sonotherm.formats.waveforms.unlabelled import from_columns, is_ramp

MOST_HEADER_LINES = 300
_SECONDS = re.compile(r"[mµμunp]?s|sec|(?:milli|micro|nano)?seconds?", re.IGNORECASE)
_COUNTERS = ("", "index", "sample", "n", "i")


class Layout(NamedTuple):
    path: Path
    lines: Sequence[str]
    delimiter: str
    above: list[Row]
    numbers: list[int]  # of the lines with samples
    width: int


def read_text_columns(path: Path, lines: Sequence[str], channel: str, sample_rate: float | None) -> Capture:
    layout = _layout(path, lines)
    if not layout.above:
        return _bare(layout, channel, sample_rate)
    if len(layout.above) > 1 and [plain(cell) for cell in layout.above[-2].cells[-2:]] == ["start", "increment"]:
        return _rigol(layout, channel)
    header = Header(path, layout.above)
    header.require_time_axis()
    line, names, units = _headings(layout)
    if len(names) < layout.width:
        if len(names) == 1 and not re.search(r"[\[(]", layout.above[-1].cells[0]) and layout.delimiter != ",":
            return _bare(layout, channel, sample_rate)  # under a title
        remedy = "With decimal commas, separate the cells by semicolons"
        raise InputError(path, f"line {layout.numbers[0]}", "the row has more cells than there are headings", remedy)
    clocks = [i for i, name in enumerate(names) if plain(name) in ("time", "t")]
    clocks = [i for i in clocks if seconds_per(units[i])] or clocks or [0] * bool(seconds_per(units[0]))
    if not clocks:
        return _untimed(layout, names[: layout.width], units, channel, sample_rate)

    clock, is_lecroy = clocks[0], any(row.cells[0].upper().startswith("LECROY") for row in layout.above)
    scale = seconds_per(units[clock] or header.text("horizontal units") or "s" * is_lecroy)
    if scale is None:
        problem = f"'{units[clock]}' is no unit of time" if units[clock] else "the unit is missing"
        cause = f"in the column '{names[clock]}' {problem}"
        raise InputError(path, f"line {line}", cause, "Write the heading like 'time [s]'")
    others = [i for i, name in enumerate(names) if i not in clocks and plain(name) not in _COUNTERS]
    channels = [names[i] for i in others]
    chosen = choose_channel(path, channels, channel, _default(channels))
    clock = max((i for i in clocks if i < others[chosen] and units[i] == units[clock]), default=clock)
    times, signal = read_columns(path, lines, layout.numbers, layout.delimiter, (clock, others[chosen]))
    size = _segment_size(layout, len(signal)) if is_lecroy else len(signal)
    bases = [
        uniform_time_base(times[first : first + size] * scale, path, layout.numbers[first : first + size])
        for first in range(0, len(signal), size)
    ]
    start, interval = bases[0]
    header.confirm(len(signal), interval)
    unit = units[others[chosen]] or header.text("vertical units")
    kind = "LeCroy text" if is_lecroy else "named columns"
    return Capture(kind, signal.reshape(-1, size), interval, start, unit, channels, chosen)


def _default(channels: Sequence[str]) -> int:
    return next((i for i, name in enumerate(channels) if plain(name) == "signal"), 0)


def _layout(path: Path, lines: Sequence[str]) -> Layout:
    """Rows in the body show the separator; the samples start at the first line that looks like them."""
    filled = data_lines(lines, 0)
    probes = [lines[filled[len(filled) * n // 8] - 1] for n in (5, 6, 7)] if filled else []
    delimiter = next((mark for mark in ";\t|," if sum(mark in probe.strip() for probe in probes) > 1), BLANKS)
    if delimiter == "," and all(re.fullmatch(r"\s*\S*\d,\d\S*(?<!,)( +[^\s,]\S*)+\s*", probe) for probe in probes):
        delimiter = BLANKS if all(number(cell) is not None for cell in probes[0].split()) else ","

    def shape(line: str) -> tuple[bool, ...]:
        return tuple(number(cell) is not None for cell in cells_of(line, delimiter))

    shapes = [shape(probe) for probe in probes]
    usual = max(shapes, key=shapes.count, default=())
    first = next((i for i, n in enumerate(filled[:MOST_HEADER_LINES]) if shape(lines[n - 1]) == usual), None)
    if first is None or not any(usual):
        remedy = "Export the record as columns of numbers under 'time [s],signal [V]'"
        raise InputError(path, None, "there are no columns of numbers, so this is no waveform", remedy)
    # A damaged first row is a fault to report, not a heading.
    while first and any(shape(lines[filled[first - 1] - 1])[usual.index(True) :][:1]):
        first -= 1
    above = [Row(n, _heading_cells(line, delimiter)) for n, line in enumerate(lines[: filled[first] - 1], 1)]
    above = [row for row in above if row.cells]
    while len(above) > 1 and lines[above[-1].line - 1][0] == "#" and len(above[-1].cells) < len(usual):
        above.pop()
    width = len(usual) - usual[::-1].index(True)
    return Layout(path, lines, delimiter, above, filled[first:], width)


def _heading_cells(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("# ")
    if delimiter != BLANKS:
        return cells_of(line, delimiter)
    return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^\s\[(]+\s*[\[(][^\])]*[\])]|\S+', line)]


def _headings(layout: Layout) -> tuple[int, list[str], list[str]]:
    """The line, names and units of the headings, which may be over a row of units."""
    line, cells = layout.above[-1][:2]
    bare = [cell.strip("[]()") for cell in cells]
    earlier = layout.above[-2].cells if len(layout.above) > 1 else []
    is_units = any(map(_SECONDS.fullmatch, bare)) and not any(re.search(r"\w\s*[\[(]", cell) for cell in cells)
    if is_units or bare == ["V"] * len(bare):
        names = earlier if len(earlier) >= len(bare) else [str(n) for n in range(len(bare))]
        return line, names, bare + [""] * (len(names) - len(bare))
    pairs = [("time", unit) if (unit := unit_of(cell, ("time", "t"), "s")) else split_heading(cell) for cell in cells]
    names = [name for name, _ in pairs]
    for row in layout.above:
        if row.cells[0] == "Channel Data" and len(row.cells) == len(names):
            names[1:] = row.cells[1:]
    return line, names, [unit or "" for _, unit in pairs]


def _bare(layout: Layout, channel: str, sample_rate: float | None) -> Capture:
    path, lines, delimiter, _, numbers, width = layout
    columns = read_columns(path, lines, numbers, delimiter, range(width))
    if delimiter == "," and not is_ramp(columns[0]) and not any("." in lines[n - 1] for n in numbers):
        cause = "the commas could separate cells or be decimal marks"
        raise InputError(path, f"line {numbers[0]}", cause, "Use decimal points, or give each column a heading")
    _require_whole_rows(layout)
    return from_columns(path, "bare columns", columns, channel, sample_rate, numbers)


def _require_whole_rows(layout: Layout) -> None:
    """Without a column of times nothing else would show that a row is lost, or two have run together."""
    require_unbroken(layout.path, layout.lines, layout.numbers)
    for n in layout.numbers:
        line = layout.lines[n - 1]
        cells = (
            line.split() if layout.delimiter == BLANKS else line.rstrip(layout.delimiter + " ").split(layout.delimiter)
        )
        if len(cells) > layout.width and number(cells[layout.width]) is not None:
            raise InputError(layout.path, f"line {n}", "the row has more cells than the others", EXPORT_AGAIN)


def _untimed(layout: Layout, names: list[str], units: list[str], channel: str, sample_rate: float | None) -> Capture:
    """Headings of which none is a time."""
    path, lines, delimiter, above, numbers, width = layout
    columns = read_columns(path, lines, numbers, delimiter, range(width))
    _require_whole_rows(layout)
    if width > 1 and is_ramp(columns[0]):
        if units[0]:
            cause = f"the first column is in '{units[0]}', so this is no waveform"
            raise InputError(path, f"line {above[-1].line}", cause, "Write the heading of the times like 'time [s]'")
        timed = from_columns(path, "", columns, "", sample_rate, numbers)
        start, interval = timed.start, timed.interval
        names, units, columns = names[1:], units[1:], columns[1:]
    else:
        start, interval = _stated_time_base(layout)
    chosen = choose_channel(path, names, channel, _default(names))
    return Capture("named columns", columns[chosen], interval, start, units[chosen], names, chosen)


def _stated_time_base(layout: Layout) -> tuple[float, float | None]:
    """Newer Rigols put t0 and tInc among the headings."""
    text = layout.lines[layout.above[-1].line - 1]
    start, step = (re.search(rf"\b{key}\s*=\s*({NUMBER})s?\s*(?:[;\t]|,(?!\d)|$)", text) for key in ("t0", "tInc"))
    if start and step:
        return float(start[1]), float(step[1])
    header = Header(layout.path, layout.above)
    interval, scale = header.number("sample interval"), seconds_per(header.text("horizontal units"))
    if interval and scale:
        header.confirm(len(layout.numbers), interval)
        return 0.0, interval * scale
    return 0.0, None


def _rigol(layout: Layout, channel: str) -> Capture:
    """A count of samples, which need not start at 0, with Start and Increment under the last two headings."""
    path, lines, delimiter, above, numbers, _ = layout
    names, line, units = above[-2].cells, above[-1].line, above[-1].cells
    start, step = (number(cell) for cell in ["", "", *units][-2:])
    if start is None or step is None or len(units) != len(names):
        raise InputError(path, f"line {line}", "Start and Increment are not numbers", EXPORT_AGAIN)
    chosen = choose_channel(path, names[1:-2], channel)
    count, signal = read_columns(path, lines, numbers, delimiter, (0, chosen + 1))
    if len(jumps := np.flatnonzero(np.diff(count) != 1)):
        cause = f"the samples are not evenly spaced: number {count[jumps[0] + 1]:.9g} follows {count[jumps[0]]:.9g}"
        raise InputError(path, f"line {numbers[jumps[0] + 1]}", cause, "Export the record again, whole and in order")
    return Capture("Rigol text", signal, step, start + count[0] * step, units[chosen + 1], names[1:-2], chosen)


def _segment_size(layout: Layout, rows: int) -> int:
    for line, cells, *_ in layout.above:
        if len(cells) == 4 and plain(cells[0]) == "segments":
            count, size = (number(cell) or 0.0 for cell in cells[1::2])
            if count * size != rows or size < FEWEST_SAMPLES or count % 1 or size % 1:
                cause = f"the header gives {count:g} segments of {size:g} samples, but there are {rows} rows"
                raise InputError(layout.path, f"line {line}", cause, EXPORT_AGAIN)
            return int(size)
    return rows
