"""The settings that instruments write above or beside their samples."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from sonotherm.core.errors import InputError
from sonotherm.formats.tables.table import Row
from sonotherm.formats.waveforms.capture import EXPORT_AGAIN, seconds_per
from sonotherm.formats.waveforms.numbers import number

ROUNDING = 1e-3  # headers print few digits
LENGTHS = ("record length", "number of data points")
INTERVALS = ("sample interval", "delta_x")
RATES = ("sampling frequency (hz)", "sample rate", "sampling rate")


class Header:
    """Rows of a key and its value, which is in the cell at `position`."""

    def __init__(self, path: Path, rows: Iterable[Row], position: int = 1) -> None:
        self.path = path
        self.rows = {row.cells[0].strip(" =:").casefold(): row for row in rows if len(row.cells) > position}
        self.position = position

    def text(self, key: str) -> str:
        # Siglent puts the channel before the value, as in CH1:1.0E-09.
        return re.sub(r"^[A-Za-z]\w*:", "", self.rows[key].cells[self.position]) if key in self.rows else ""

    def number(self, key: str) -> float | None:
        return number(self.text(key))

    def require_time_axis(self) -> None:
        for key in ("horizontal units", "x_dimension"):
            if (unit := self.text(key)) and unit.casefold() != "time" and not seconds_per(unit):
                cause = f"the horizontal axis is in '{unit}', so this is no waveform"
                raise InputError(self.path, f"line {self.rows[key].line}", cause, "Export the signal against time")

    def confirm(self, samples: int | None, interval: float) -> None:
        """Refuses a header that contradicts the rows."""
        checks: Sequence[tuple[Sequence[str], float | None, float]] = (
            (LENGTHS, samples, 0.0),
            (INTERVALS, interval, ROUNDING),
            (RATES, 1 / interval, ROUNDING),
        )
        for keys, actual, tolerance in checks:
            for key in keys:
                stated = self.number(key)
                if actual and stated is not None and not abs(stated - actual) <= tolerance * actual:
                    line, (name, *_) = self.rows[key][:2]
                    cause = f"the {name.strip(' =:')} is given as {stated:g}, but the rows have {actual:g}"
                    raise InputError(self.path, f"line {line}", cause, EXPORT_AGAIN)
