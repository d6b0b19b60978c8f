"""A certificate's points: what the sensor read, what the reference showed, and how well that is known."""

import re
from dataclasses import replace
from datetime import datetime
from itertools import compress
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.units import FRACTIONS, conversion, converts, gauge_unit, says_absolute, signal_unit
from sonotherm.formats.certificates.digital import read_digital_certificate
from sonotherm.formats.tables.conditions import read_exclusions, require_all
from sonotherm.formats.tables.headings import split_heading
from sonotherm.formats.tables.layout import read_table
from sonotherm.formats.tables.table import Column, Table
from sonotherm.formats.xml_text import is_xml

READING_COLUMN = Column(("reading", "indication", "indicated"))
REFERENCE_COLUMN = Column(("reference", "reference value"))
K_COLUMN = Column(("k", "coverage factor"), "1")
_K_IN_HEADING = re.compile(r"\s*\(\s*k\s*=\s*([1-9](?:\.\d+)?)\s*\)")
# What a heading says that pressures are counted from; "" if it does not say.
Zero = Literal["gauge", "absolute", ""]


class Certificate(NamedTuple):
    """In SI. Gauge pressures stay as they are written, without the atmosphere."""

    table: Table
    reading: Array
    reading_unit: str  # that of the quantity, or of a signal such as "ohm"
    reference: Array
    u_reading: Array  # standard uncertainties, in the unit in which each is stated; zero if it is not
    u_reference: Array
    zeros: tuple[Zero, Zero]  # of the readings and of the reference
    date: datetime | None


def read_certificate(path: Path, si_unit: str, table_number: int | None = None) -> Certificate:
    """From text, xlsx or a Digital Calibration Certificate. `si_unit` is that of the reference values."""
    if is_xml(path):
        table, date = read_digital_certificate(path, si_unit, table_number)
    else:
        table, date = read_table(path, [READING_COLUMN, REFERENCE_COLUMN]), None
    kept = ~read_exclusions(table)
    require_all(table, np.array([kept.any()]), "every row is excluded", "Keep at least one")
    table = replace(table, rows=list(compress(table.rows, kept)))

    written = table.require(READING_COLUMN)[1]
    reading_unit = si_unit if converts(gauge_unit(written) or written, si_unit) else signal_unit(written)
    if reading_unit is None:
        cause = f"the readings' unit '{written}' is neither that of the reference nor an electrical one"
        raise table.fault(table.header, cause, "Write the heading like 'reading [ohm]' or 'reading [mV]'")
    reading, reading_zero = _numbers(table, READING_COLUMN._replace(si_unit=reading_unit))
    reference, reference_zero = _numbers(table, REFERENCE_COLUMN._replace(si_unit=si_unit))
    if si_unit == "K":
        require_all(table, reference > 0, "the reference is not above 0 K", "Check the unit in the heading")
    u = _uncertainties(table, si_unit, reading_unit, reference)
    return Certificate(table, reading, reading_unit, reference, *u, (reading_zero, reference_zero), date)


def _numbers(table: Table, column: Column) -> tuple[Array, Zero]:
    position, unit = table.require(column)
    zero: Zero = "gauge" if gauge_unit(unit) else "absolute" if says_absolute(unit) else ""
    return np.array(table.numbers_at(position, gauge_unit(unit) or unit, column, may_be_blank=False)), zero


def _uncertainties(table: Table, si_unit: str, reading_unit: str, reference: Array) -> tuple[Array, Array]:
    """Of the readings and of the reference, from the columns `u`, or `U` and `k`."""
    of_reading, of_reference = np.zeros((2, len(reference)))
    seen = set()
    for position, heading in enumerate(table.header.cells):
        name, unit = split_heading(_K_IN_HEADING.sub("", heading))
        if name not in ("u", "U"):
            continue
        seen.add(name)
        if len(seen) > 1:
            raise table.fault(table.header, "there are columns of both u and U", "Keep one")
        unit = gauge_unit(unit or "") or unit or ""
        if unit in FRACTIONS and si_unit == "K":
            raise table.fault(table.header, "a percentage of a temperature depends on the scale", "Give it in K")
        is_of_signal = reading_unit != si_unit and unit not in FRACTIONS and converts(unit, reading_unit)
        kind = "1" if unit in FRACTIONS else reading_unit if is_of_signal else si_unit
        # Less the zero of the unit: an uncertainty of 0.1 degC is 0.1 K.
        u = np.array(table.numbers_at(position, unit, Column((name,), kind), False)) - conversion(unit, kind)[1]
        require_all(table, u >= 0, f"{name} is negative", "Remove the sign")
        if name == "U":
            u = u / _coverage_factors(table, heading)
        if is_of_signal:
            of_reading = np.hypot(of_reading, u)
        else:
            of_reference = np.hypot(of_reference, u * reference if unit in FRACTIONS else u)
    return of_reading, of_reference


def _coverage_factors(table: Table, heading: str) -> Array:
    if in_heading := _K_IN_HEADING.search(heading):
        return np.array(float(in_heading[1]))
    table.require(K_COLUMN, "An expanded uncertainty U needs it; add it, or give the standard uncertainty u")
    k = np.array(table.numbers(K_COLUMN))
    require_all(table, k > 0, "k is not positive", "Correct it")
    return k
