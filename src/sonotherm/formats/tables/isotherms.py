"""Tables with a column for each isotherm, turned into one row for each point."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sonotherm.core.errors import InputError
from sonotherm.core.findings import counted, note
from sonotherm.core.units import conversion, converts
from sonotherm.formats.tables.headings import plain, split_heading
from sonotherm.formats.tables.layout import DELIMITERS, MOST_TITLE_LINES, split, table_under
from sonotherm.formats.tables.table import BLANKS, PRESSURE_COLUMN, Column, Row, Table

_ISOTHERM = re.compile(
    r"(?:(?P<name>.*?)\s+at\s+)?(?:T\s*=\s*)?(?P<number>[-+−]?\d+(?:[.,]\d+)?)\s*(?P<unit>\D*)", re.IGNORECASE
)


def read_isotherms(
    path: Path, lines: Sequence[str], column: Column, value_unit: str | None, heading_unit: str | None
) -> Table | None:
    """None unless a line has headings like '20 degC' or 'density [kg/m3] at 293.15 K'."""
    for number, line in enumerate(lines[:MOST_TITLE_LINES], 1):
        for delimiter in sorted(DELIMITERS, key=lambda mark: mark == ","):  # a comma may be a decimal mark
            header = Row(number, split(line, delimiter))
            found = {i: match for i, cell in enumerate(header.cells) if (match := _isotherm(cell, heading_unit))}
            # Bare numbers are headings only beside a word, and a title may name one temperature.
            has_pressure = Table(path, header, [], False).find(PRESSURE_COLUMN) is not None
            if len(found) > (not has_pressure) and (len(found) < len(header.cells) or not heading_unit):
                return _lengthened(table_under(path, lines, header, delimiter), found, column, value_unit)
    return None


def _isotherm(heading: str, heading_unit: str | None) -> tuple[float, str] | None:
    """The temperature, and what stands before it."""
    if not (match := _ISOTHERM.fullmatch(heading)):
        return None
    unit = match["unit"].strip("[]() ") or heading_unit or ""
    if not converts(unit, "K"):
        return None
    scale, offset = conversion(unit, "K")
    return float(match["number"].replace(",", ".").replace("−", "-")) * scale + offset, match["name"] or ""


def _lengthened(table: Table, found: dict[int, tuple[float, str]], column: Column, value_unit: str | None) -> Table:
    headings, units = table.header.cells, {value_unit}
    for position, (_, before) in found.items():
        name, unit = split_heading(before)
        if name and plain(name) not in map(plain, column.names):
            cause = f"the column '{headings[position]}' does not hold the {column.names[1]}"
            raise table.fault(table.header, cause, "Give each quantity a table of its own")
        # A row of units has been added to the heading by now.
        below = [text for text in re.findall(r"\[([^\]]*)\]$", headings[position]) if not converts(text, "K")]
        units |= {unit, *below}
    stated = sorted(filter(None, units))
    if len(stated) != 1:
        cause = f"the isotherms have the units {' and '.join(stated)}" if stated else "the isotherms' unit is missing"
        raise table.fault(table.header, cause, f"State one, as in isotherms: {column.si_unit} in the campaign file")
    others = [i for i in range(len(headings)) if i not in found]
    for i in others:
        if re.match(r"(T\s*=\s*)?[-+−]?\d", headings[i]) or (not headings[i] and any(r.cells[i] for r in table.rows)):
            cause = f"the heading '{headings[i]}' of column {i + 1} is no temperature"
            raise table.fault(table.header, cause, "Write it like the other isotherms")
    rows = []
    for position, (temperature, _) in found.items():
        kelvins = f"{temperature:.12g}"
        for row in table.rows:
            if row.cells[position].casefold() not in BLANKS:
                cells = [kelvins.replace(".", ",") if table.decimal_comma else kelvins, row.cells[position]]
                rows.append(Row(row.line, [row.cells[i] for i in others] + cells, f"line {row.line} at {kelvins} K"))
    if not rows:
        raise InputError(table.path, None, "the isotherms hold no values", "Add the data")
    blanks = counted(len(found) * len(table.rows) - len(rows), "blank cell")
    table.findings.append(note(f"{table.path.name} is read as {counted(len(found), 'isotherm')}, with {blanks}."))
    header = Row(table.header.line, [*(headings[i] for i in others), "T [K]", f"{column.names[0]} [{stated[0]}]"])
    return replace(table, header=header, rows=rows)
