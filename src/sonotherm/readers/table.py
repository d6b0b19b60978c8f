"""Tables with named columns. No NumPy here: the Snakefile reads record lists."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from sonotherm.constants import ATMOSPHERE
from sonotherm.errors import InputError, suggest
from sonotherm.findings import Finding, first_few, note
from sonotherm.readers.headings import plain, split_heading, unit_of
from sonotherm.readers.text import MEGABYTE, decode_lines, read_bytes
from sonotherm.readers.workbook import Sheet, is_workbook, read_sheets, split_sheet
from sonotherm.units import NUMBER, UnitError, conversion, converts, gauge_unit, says_absolute, usual_unit

DELIMITERS = (",", ";", "\t", "|")
MOST_TITLE_LINES = 100
MOST_TABLE_BYTES, MOST_ROWS = 100 * MEGABYTE, 1_000_000
BLANKS = {"", "nan", "na", "n/a", "#n/a", "-", "–", "—"}
_NUMBER = re.compile(NUMBER)
_FILE_NAME = re.compile(r".*\w\.[A-Za-z]\w{2,3}")
_COMMA_NUMBER = re.compile(r"[-+−]?\d*,\d+([eE][-+]?\d+)?")


class Column(NamedTuple):
    """What a reader looks for. The first name is the one that messages use."""

    names: tuple[str, ...]
    si_unit: str | None = None  # None for text

    def __str__(self) -> str:
        return self.names[0] + (f" [{usual_unit(self.si_unit)}]" if self.si_unit else "")


PRESSURE_COLUMN = Column(("p", "pressure"), "Pa")
TEMPERATURE_COLUMN = Column(("T", "temperature", "temp", "temp."), "K")
AMBIENT_COLUMN = Column(("p_ambient", "ambient pressure", "barometer"), "Pa")


class Row(NamedTuple):
    line: int
    cells: list[str]
    place: str = ""  # where the line alone does not say it


@dataclass
class Table:
    path: Path
    header: Row
    rows: list[Row]
    decimal_comma: bool
    read_columns: set[int] = field(default_factory=set)
    unmatched: list[str] = field(default_factory=list, kw_only=True)  # files that a name pattern did not take
    findings: list[Finding] = field(default_factory=list)  # about how it was read
    ambient_pressure: float | None = None  # if the campaign says that the pressures are gauge readings

    @property
    def unread(self) -> list[str]:
        return [name for i, name in enumerate(self.header.cells) if name and i not in self.read_columns]

    def part(self, rows: slice) -> "Table":
        """It shares with the whole what has been read and remarked."""
        return replace(self, rows=self.rows[rows])

    def find(self, column: Column) -> tuple[int, str] | None:
        """The position and the unit of a column."""
        units = [unit_of(heading, column.names, column.si_unit) for heading in self.header.cells]
        found = [(position, unit) for position, unit in enumerate(units) if unit is not None]
        if column.si_unit and (len(found) > 1 or column.si_unit in ("s", "K")):  # t [s] is no T, and T [K] no t
            other = {"s": "K", "K": "s"}.get(column.si_unit)
            found = [match for match in found if not (other and converts(match[1], other))]
            found = [m for m in found if converts(gauge_unit(m[1]) or m[1], column.si_unit)] or found
        if len(found) > 1:
            names = " and ".join(f"'{self.header.cells[position]}'" for position, _ in found)
            raise self.fault(self.header, f"both {names} could be '{column}'", "Rename or remove one")
        return found[0] if found else None

    def require(self, column: Column) -> tuple[int, str]:
        found = self.find(column)
        if found is None:
            cause = f"there is no column '{column}' among {first_few([repr(c) for c in self.header.cells], 12)}"
            raise self.fault(self.header, cause, "Add it, or correct its heading")
        self.read_columns.add(found[0])
        return found

    def texts(self, column: Column, *, optional: bool = False) -> list[str]:
        if optional and not self.find(column):
            return [""] * len(self.rows)
        position, _ = self.require(column)
        return [row.cells[position] for row in self.rows]

    def numbers(self, column: Column, *, may_be_blank: bool = False) -> list[float]:
        """In SI; NaN for a blank cell where that is allowed."""
        return self.numbers_at(*self.require(column), column, may_be_blank)

    def numbers_at(self, position: int, unit: str, column: Column, may_be_blank: bool) -> list[float]:
        self.read_columns.add(position)
        heading = self.header.cells[position]
        gauge = gauge_unit(unit) if column.names[0] == "p" else None
        try:
            scale, offset = conversion(gauge or unit, column.si_unit or "1")
        except UnitError as error:
            remedy = f"Write the heading like '{column}'"
            raise self.fault(self.header, f"in the column '{heading}' {error.cause}", remedy) from None
        if column.names[0] == "p" and self.ambient_pressure is not None and says_absolute(unit):
            raise self.fault(self.header, f"'{heading}' is absolute, but the campaign file sets gauge", "Correct one")
        self._refuse_thousands(position)
        numbers = [self._number(row, position, may_be_blank, unit) * scale + offset for row in self.rows]
        for row, number in zip(self.rows, numbers, strict=True):
            if math.isinf(number):
                raise self.fault(row, f"'{row.cells[position]}' in the column '{heading}' is too large", "Correct it")
        if gauge or (column.names[0] == "p" and self.ambient_pressure is not None):
            return [number + ambient for number, ambient in zip(numbers, self._ambient(), strict=True)]
        return numbers

    def _ambient(self) -> list[float]:
        """What gauge pressures are counted from."""
        if self.find(AMBIENT_COLUMN):
            if self.ambient_pressure is not None:
                cause = "the table has ambient pressures, and so has the campaign file"
                raise self.fault(self.header, cause, "Remove gauge there, and write the heading like 'p [barg]'")
            values, added = self.numbers(AMBIENT_COLUMN), "the column of ambient pressures"
        else:
            ambient = ATMOSPHERE if self.ambient_pressure is None else self.ambient_pressure
            values, added = [ambient] * len(self.rows), f"{ambient / 1e3:g} kPa"
        self.remark(note(f"{self.path.name}: the pressures are gauge readings, so {added} is added."))
        return values

    def remark(self, finding: Finding) -> None:
        if finding not in self.findings:
            self.findings.append(finding)

    def _refuse_thousands(self, position: int) -> None:
        """1,000 under 500 may be one or a thousand, unless another cell shows that commas are decimal marks."""
        if not self.decimal_comma or not any(row.cells[position].isdigit() for row in self.rows):
            return
        commas = (cell for row in self.rows for cell in row.cells if _COMMA_NUMBER.fullmatch(cell))
        if all(re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
            for row in (row for row in self.rows if "," in row.cells[position]):
                cause = f"the comma in '{row.cells[position]}' may mark decimals or thousands"
                raise self.fault(row, cause, "Use a decimal point, and no thousands separator")

    def _number(self, row: Row, position: int, may_be_blank: bool, unit: str) -> float:
        cell = row.cells[position].removesuffix("%").rstrip() if unit == "%" else row.cells[position]
        if may_be_blank and cell.casefold() in BLANKS:
            return math.nan
        text = cell.replace("−", "-")
        has_wrong_mark = self.decimal_comma and "." in text
        text = text.replace(",", ".") if self.decimal_comma else text
        if not has_wrong_mark and _NUMBER.fullmatch(text) and math.isfinite(number := float(text)):
            return number
        where = f"'{cell}' in the column '{self.header.cells[position]}'"
        if has_wrong_mark:
            cause = f"{where} has a point, while other numbers have a decimal comma"
            raise self.fault(row, cause, "Use one decimal mark, and no thousands separator")
        remedy = "Write it with a decimal point, without a unit or thousands separator"
        raise self.fault(row, f"{where} is not a number", remedy if cell else "Fill in the cell")

    def fault(self, row: Row, cause: str, remedy: str) -> InputError:
        return InputError(self.path, row.place or f"line {row.line}", cause, remedy)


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
    decimal_comma = delimiter != "," and any(_COMMA_NUMBER.fullmatch(c) for row in rows for c in row.cells)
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
