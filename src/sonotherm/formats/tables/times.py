"""A table's column of time: dates, clock times, or the time that has elapsed."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.units import converts
from sonotherm.formats.tables.table import BLANKS, Column, Row, Table

TIME_COLUMN = Column(("time", "timestamp", "time stamp", "datetime", "date time", "elapsed time"), "s")
DATE_COLUMN = Column(("date",))
EPOCH, DAY = datetime(1970, 1, 1), 86400.0
DateOrder = Literal["day_first", "month_first"]

_OFFSET = r"(?:UTC|GMT)?[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?|Z|UTC|GMT"
_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d\d?)([-/.])(\d\d?)\5(\d{4})")
_CLOCK = re.compile(rf"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*([AP]M)?\s*({_OFFSET})?", re.IGNORECASE)
_AS_ISO = "Write it like 2025-03-31 14:05:00 or 14:05:00, or give elapsed times under a heading like 'time [s]'"


class Times(NamedTuple):
    kind: Literal["dates", "clock times", "elapsed times"]
    seconds: Array  # as the clock showed: since 1970, since midnight, or since the start. NaN for a blank.
    offsets: Array  # by which that clock is ahead of UTC, in s; NaN where that is not stated


def has_times(table: Table) -> bool:
    return _time_column(table) is not None


def read_times(table: Table, order: DateOrder | None = None) -> Times:
    """The date may have a column of its own. `order` says how to read 01/02/2025."""
    position, unit = _time_column(table) or table.require(TIME_COLUMN)
    table.read_columns.add(position)
    seconds, offsets = np.full((2, len(table.rows)), np.nan)
    if unit and not any(":" in row.cells[position] for row in table.rows) and converts(unit, "s"):
        return Times("elapsed times", np.array(table.numbers_at(position, unit, TIME_COLUMN, True)), offsets)

    filled = [n for n, row in enumerate(table.rows) if row.cells[position].casefold() not in BLANKS]
    own_date = table.find(DATE_COLUMN)
    has_own_date = own_date is not None and own_date[0] != position
    days = table.texts(DATE_COLUMN) if has_own_date else [""] * len(table.rows)
    of_heading = _offset(unit) if re.fullmatch(_OFFSET, unit) else np.nan  # as in 'time [UTC]'
    dates: dict[int, str] = {}
    for n in filled:
        row, text = table.rows[n], table.rows[n].cells[position]
        if date := _DATE.match(text):
            dates[n], text = date[0], text[date.end() :].lstrip("T, ")
        elif has_own_date:
            dates[n] = days[n].removesuffix(" 00:00:00")  # a workbook's dates come with a midnight
        seconds[n], offset = _clock(table, row, text or "00:00", row.cells[position])
        offsets[n] = of_heading if offset is None else offset
    if not dates:
        if np.isfinite(offsets).any():
            raise table.fault(table.header, "the times have a zone but no date", "Add the date")
        return Times("clock times", seconds, offsets)
    if undated := [n for n in filled if n not in dates]:
        raise table.fault(table.rows[undated[0]], "the time has no date, while others have", "Add it")
    midnights = _midnights(table, {text: table.rows[n] for n, text in reversed(dates.items())}, order)
    seconds[filled] += [midnights[dates[n]] for n in filled]
    return Times("dates", seconds, offsets)


def _time_column(table: Table) -> tuple[int, str] | None:
    for name in TIME_COLUMN.names:  # a logger may write both the date and the time elapsed
        if found := table.find(TIME_COLUMN._replace(names=(name,))):
            return found
    found = table.find(DATE_COLUMN)  # 'Date/Time' reads as a date with a unit
    return (found[0], "") if found and found[1].casefold() == "time" else None


def _clock(table: Table, row: Row, text: str, cell: str) -> tuple[float, float | None]:
    """The seconds since midnight, and the offset from UTC if one is written."""
    match = _CLOCK.fullmatch(text)
    if not match or int(match[1]) > (12 if match[4] else 23):
        raise table.fault(row, f"'{cell}' is not a time", _AS_ISO)
    hour = int(match[1]) % 12 + (12 if match[4].upper() == "PM" else 0) if match[4] else int(match[1])
    seconds = 3600 * hour + 60 * int(match[2]) + float((match[3] or "0").replace(",", "."))
    return seconds, _offset(match[5]) if match[5] else None


def _offset(text: str) -> float:
    if not (match := re.search(r"([-+])(\d\d):?(\d\d)?", text)):
        return 0.0
    return float(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3] or 0))


def _midnights(table: Table, dates: dict[str, Row], order: DateOrder | None) -> dict[str, float]:
    """The start of each day, in seconds since 1970."""
    matches = {}
    for text, row in dates.items():
        if not (match := _DATE.fullmatch(text)):
            raise table.fault(row, f"'{text}' is not a date", "Write it like 2025-03-31")
        matches[text] = match
    year_last = [match for match in matches.values() if match[7]]
    if order is None and any(match[5] == "." or int(match[4]) > 12 for match in year_last):
        order = "day_first"
    if order is None and any(int(match[6]) > 12 for match in year_last):
        order = "month_first"
    midnights = {}
    for text, match in matches.items():
        if match[1]:
            year, month, day = map(int, match.group(1, 2, 3))
        else:
            year, month, day = map(int, match.group(7, 4, 6) if order == "month_first" else match.group(7, 6, 4))
            if order is None and month != day:
                cause = f"the date '{text}' may start with the day or with the month"
                remedy = "Write it like 2025-03-31, or set sensors.log.date_order to day_first or month_first"
                raise table.fault(dates[text], cause, remedy)
        try:
            midnights[text] = as_seconds(datetime(year, month, day))
        except ValueError:
            raise table.fault(dates[text], f"there is no day '{text}'", "Write it like 2025-03-31") from None
    return midnights


def as_seconds(moment: datetime) -> float:
    """Since 1970, on the moment's own clock."""
    return (moment.replace(tzinfo=None) - EPOCH).total_seconds()


def time_zone(name: str) -> tzinfo:
    """From a name such as Europe/Berlin, or an offset such as +01:00."""
    if re.fullmatch(_OFFSET, name):
        return timezone(timedelta(seconds=_offset(name))) if _offset(name) else UTC
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise ValueError(f"'{name}' is not a time zone. Write it like Europe/Berlin, UTC or '+01:00'.") from None


def with_zone(table: Table, times: Times, zone: tzinfo, *, in_order: bool) -> Times:
    """Dates that state no offset get that of the zone.

    An hour comes twice when the clocks are set back. Only rows that are `in_order` show which one is meant.
    """
    offsets, latest = times.offsets.copy(), -np.inf
    for n in np.flatnonzero(np.isnan(offsets) & np.isfinite(times.seconds)):
        moment = EPOCH + timedelta(seconds=times.seconds[n])
        first, second = ((zone.utcoffset(moment.replace(fold=fold)) or timedelta()).total_seconds() for fold in (0, 1))
        if first < second or (first > second and not in_order):
            cause = f"the clocks of {zone} were changed, so they showed this time twice or never"
            raise table.fault(table.rows[n], cause, "Add its offset from UTC, as in 2025-10-26 02:30:00+01:00")
        offsets[n] = second if times.seconds[n] - first < latest else first
        latest = times.seconds[n] - offsets[n]
    return times._replace(offsets=offsets)
