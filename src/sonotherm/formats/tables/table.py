"""Tables with named columns. No NumPy here: the Snakefile reads record lists."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from sonotherm.core.constants import ATMOSPHERE
from sonotherm.core.errors import InputError
from sonotherm.core.findings import Finding, first_few, note
from sonotherm.core.units import NUMBER, UnitError, conversion, converts, gauge_unit, says_absolute, usual_unit
from sonotherm.formats.tables.headings import unit_of

BLANKS = {"", "nan", "na", "n/a", "#n/a", "-", "–", "—"}
_NUMBER = re.compile(NUMBER)
COMMA_NUMBER = re.compile(r"[-+−]?\d*,\d+([eE][-+]?\d+)?")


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

    def require(self, column: Column, remedy: str = "Add it, or correct its heading") -> tuple[int, str]:
        found = self.find(column)
        if found is None:
            cause = f"there is no column '{column}' among {first_few([repr(c) for c in self.header.cells], 12)}"
            raise self.fault(self.header, cause, remedy)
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
        is_pressure = column.names[0] == "p" and column.si_unit == "Pa"
        gauge = gauge_unit(unit) if is_pressure else None
        try:
            scale, offset = conversion(gauge or unit, column.si_unit or "1")
        except UnitError as error:
            remedy = f"Write the heading like '{column}'"
            raise self.fault(self.header, f"in the column '{heading}' {error.cause}", remedy) from None
        if is_pressure and self.ambient_pressure is not None and says_absolute(unit):
            raise self.fault(self.header, f"'{heading}' is absolute, but the campaign file sets gauge", "Correct one")
        self._refuse_thousands(position)
        numbers = [self._number(row, position, may_be_blank, unit) * scale + offset for row in self.rows]
        for row, number in zip(self.rows, numbers, strict=True):
            if math.isinf(number):
                raise self.fault(row, f"'{row.cells[position]}' in the column '{heading}' is too large", "Correct it")
        if gauge or (is_pressure and self.ambient_pressure is not None):
            return [number + ambient for number, ambient in zip(numbers, self.ambient(), strict=True)]
        return numbers

    def ambient(self) -> list[float]:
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
        commas = (cell for row in self.rows for cell in row.cells if COMMA_NUMBER.fullmatch(cell))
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
