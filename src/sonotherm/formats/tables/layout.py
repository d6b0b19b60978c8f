"""Finding a table in a text file or a workbook: its sheet, headings, units and rows. No NumPy here."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from sonotherm.core.errors import InputError, suggest
from sonotherm.core.findings import first_few
from sonotherm.formats.tables.headings import plain, split_heading
from sonotherm.formats.tables.table import COMMA_NUMBER, Column, Row, Table
from sonotherm.formats.tables.workbook import Sheet, is_workbook, read_sheets, split_sheet
from sonotherm.formats.text import MEGABYTE, decode_lines, read_bytes

DELIMITERS = (",", ";", "\t", "|")
MOST_TITLE_LINES = 100
MOST_TABLE_BYTES, MOST_ROWS = 100 * MEGABYTE, 1_000_000
_FILE_NAME = re.compile(r".*\w\.[A-Za-z]\w{2,3}")


def read_table(path: Path, expected: Sequence[Column], sheet: str | None = None) -> Table:
    """The table under the line that names most of the `expected` columns, in a text file or a workbook."""
    return parse_table(*table_lines(path, expected, sheet), expected)


def table_lines(path: Path, expected: Sequence[Column], sheet: str | None = None) -> tuple[Path, list[str]]:
    """The file and its lines. A sheet may also be named in the path, as in 'book.xlsx#Run 2'."""
    path, in_path = split_sheet(path)
    if sheet and in_path:
        raise InputError(path, None, "its sheet is named twice", "Keep either sheet or the name after #")
    data, sheet = read_bytes(path, MOST_TABLE_BYTES), sheet or in_path
    if not is_workbook(data):
        if sheet:
            raise InputError(path, None, f"this is no xlsx workbook, so it has no sheet '{sheet}'", "Name no sheet")
        return path, decode_lines(path, data)
    sheets = read_sheets(path, data)
    name = _chosen_sheet(path, sheets, expected, sheet)
    if cells := sheets[name].uncalculated:
        cause = f"the formulas in {first_few(cells)} have no stored result"
        raise InputError(path, f"sheet '{name}'", cause, "Recalculate and save the workbook in a spreadsheet program")
    return path, sheets[name].lines


def _chosen_sheet(path: Path, sheets: dict[str, Sheet], expected: Sequence[Column], wanted: str | None) -> str:
    if wanted:
        for name in sheets:
            if name.strip().casefold() == wanted.strip().casefold():
                return name
        raise InputError(path, None, f"the workbook has no sheet '{wanted}'", suggest(wanted, sheets))
    filled = [name for name, sheet in sheets.items() if any(map(str.strip, sheet.lines))]
    if not filled:
        raise InputError(path, None, "the workbook is empty", "Save or copy it again")
    # Even a sheet with fewer of the columns may be the one meant, so only those with none are passed over.
    likely = [name for name in filled if _best_header(sheets[name].lines, expected)] or filled
    if len(likely) > 1:
        cause = f"the table could be on any of the sheets {first_few([repr(name) for name in likely], 12)}"
        raise InputError(path, None, cause, f"Name one, as in {path.name}#{likely[0]}")
    return likely[0]


def parse_table(path: Path, lines: Sequence[str], expected: Sequence[Column]) -> Table:
    return table_under(path, lines, *find_header(path, lines, expected))


def table_under(path: Path, lines: Sequence[str], header: Row, delimiter: str) -> Table:
    if len(lines) - header.line > MOST_ROWS + 1:
        raise InputError(path, None, f"the table has over {MOST_ROWS:,} rows", "Split it, or thin it out")
    rows = list(_rows(path, lines, header.line, delimiter))
    if rows and is_units_row(header, rows[0].cells):
        header = with_units(header, rows.pop(0).cells)
    elif rows and _repeats_units(header, rows[0].cells):
        rows.pop(0)
    width = len(header.cells)
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(
                *(path, f"line {row.line}", f"the row has {len(row.cells)} cells under {width} headings"),
                "With decimal commas, separate the cells by semicolons; quote text that holds the separator",
            )
        row.cells.extend([""] * (width - len(row.cells)))
    if not rows:
        raise InputError(path, f"line {header.line}", "there are no rows under the headings", "Add the data")
    decimal_comma = delimiter != "," and any(COMMA_NUMBER.fullmatch(c) for row in rows for c in row.cells)
    return Table(path, header, rows, decimal_comma)


def find_header(path: Path, lines: Sequence[str], expected: Sequence[Column]) -> tuple[Row, str]:
    if (best := _best_header(lines, expected)) is None:
        wanted = ", ".join(map(str, expected))
        raise InputError(path, None, "no line names the columns", f"Start the table with: {wanted}")
    return best


def _best_header(lines: Sequence[str], expected: Sequence[Column]) -> tuple[Row, str] | None:
    best, best_score = None, 0
    for number, line in enumerate(lines[:MOST_TITLE_LINES], 1):
        for delimiter in DELIMITERS:
            cells = split(line.lstrip("# "), delimiter)
            # A title may start with a column's name, but it stands alone on its line.
            score = sum(any(_starts_with(cell, column) for cell in cells) for column in expected)
            if score > best_score and len(cells) >= min(2, len(expected)):
                best, best_score = (Row(number, cells), delimiter), score
        if best and best_score == len(expected):
            break
    return best


def _starts_with(heading: str, column: Column) -> bool:
    start = plain(re.split(r"[\[(/]", heading)[0]) + " "
    return any(start.startswith(plain(name) + " ") for name in column.names)


def split(line: str, delimiter: str) -> list[str]:
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return []
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_units_row(header: Row, cells: Sequence[str]) -> bool:
    if any("[" in heading for heading in header.cells) or any(map(_FILE_NAME.fullmatch, cells)):
        return False
    under_text = (cell for heading, cell in zip(header.cells, cells, strict=False) if plain(heading) == "role")
    if any(cell.strip("[]()-") for cell in under_text):
        return False
    return bool(cells) and all(len(cell) < 16 and not re.match(r"[-+−]?[.,]?\d(?!/)", cell) for cell in cells)


def _repeats_units(header: Row, cells: Sequence[str]) -> bool:
    units = {i: split_heading(heading)[1] for i, heading in enumerate(header.cells)}
    filled = {i: cell for i, cell in enumerate(cells) if cell not in ("", "-")}
    return bool(filled) and all(re.sub(r"^[\[(](.*)[\])]$", r"\1", cell) == units.get(i) for i, cell in filled.items())


def with_units(header: Row, units: Sequence[str]) -> Row:
    bare = [re.sub(r"^[\[(](.*)[\])]$", r"\1", unit) for unit in units] + [""] * len(header.cells)
    pairs = zip(header.cells, bare, strict=False)
    return Row(header.line, [f"{name} [{unit}]" if unit else name for name, unit in pairs])


def _rows(path: Path, lines: Sequence[str], skip: int, delimiter: str) -> Iterator[Row]:
    reader = csv.reader((f"{line}\n" for line in lines[skip:]), delimiter=delimiter, skipinitialspace=True, strict=True)
    start = skip + 1
    try:
        for cells in reader:
            row = Row(start, [cell.strip() for cell in cells])
            start = skip + reader.line_num + 1
            if any(row.cells) and not (row.cells[0].startswith("#") and _is_comment(row.cells)):
                yield row
    except csv.Error as error:
        raise InputError(path, f"line {start}", f"the row cannot be split ({error})", "Check its quotes") from None


def _is_comment(cells: Sequence[str]) -> bool:
    """Not a row whose first cell merely starts with #, as in #12."""
    return not any(cells[1:]) or bool(re.match(r"#(\s|#|$)", cells[0]))
