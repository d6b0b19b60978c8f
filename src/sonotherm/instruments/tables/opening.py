"""Opening a table of values, whatever its format, as the campaign file describes it."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sonotherm.campaign.document import Key, key_name
from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError, suggest
from sonotherm.core.findings import counted, note, warning
from sonotherm.core.quantities import MEASURANDS
from sonotherm.core.units import converts
from sonotherm.formats.tables.conditions import value_column
from sonotherm.formats.tables.headings import plain
from sonotherm.formats.tables.isotherms import read_isotherms
from sonotherm.formats.tables.layout import parse_table, table_lines
from sonotherm.formats.tables.table import PRESSURE_COLUMN, TEMPERATURE_COLUMN, Column, Table
from sonotherm.formats.tables.times import has_times
from sonotherm.formats.thermoml.document import is_thermoml, read_thermoml
from sonotherm.formats.thermoml.table import (
    Choice,
    chosen_series,
    lacks_pressure,
    require_one_composition,
    thermoml_table,
)
from sonotherm.instruments.tables.settings import TableFile, ValueTable

MOLAR_UNIT = "J/(mol K)"
MOLAR_MASS_TOLERANCE = 2e-3  # relative, between the sample's and that of a file's formula


class Opened(NamedTuple):
    table: Table
    isobar: float | None  # in place of a column of pressures
    formula: str = ""  # of a pure compound, where the file gives it


class Values(NamedTuple):
    column: Column
    numbers: Array  # in SI, and specific even if the column is molar
    molar_mass: float = 1.0  # by which they were divided


def open_tables(campaign: Campaign, key: Key, settings: TableFile, quantity: str | None) -> list[Opened]:
    """One table; but of a ThermoML file, unless `quantity` names one, a table for each quantity."""
    path = campaign.document.file(".".join(map(str, key)))
    is_xml = is_thermoml(path)
    for name in ("sheet", "gauge", "isotherms") if is_xml else ("compound", "block"):
        if getattr(settings, name, None) and path.exists():
            cause = f"{name} does not apply, as {path.name} is {'' if is_xml else 'not '}ThermoML"
            raise campaign.document.fault((*key, name), cause, "Remove it")
    if not is_xml:
        table = replace(_read(path, settings, quantity), ambient_pressure=settings.gauge)
        return [Opened(_selected(campaign, key, table, settings.select), settings.pressure)]
    report, choice = read_thermoml(path), Choice(settings.compound, settings.block)
    chosen, opened = chosen_series(report, [quantity] if quantity else list(MEASURANDS), choice), []
    if settings.pressure is not None and not any(map(lacks_pressure, chosen)):
        cause = f"{path.name} states its own pressures"
        raise campaign.document.fault((*key, "pressure"), cause, "Remove it; to take one isobar, use select")
    # Values along the saturation line often state no pressure. They must not keep the others from being read.
    unplaced = [] if settings.block or settings.pressure is not None else list(filter(lacks_pressure, chosen))
    chosen = [series for series in chosen if series not in unplaced] or chosen
    for held in dict.fromkeys(series.quantity for series in chosen):
        own = [series for series in chosen if series.quantity == held]
        table = _selected(campaign, key, thermoml_table(report, own, settings.pressure), settings.select)
        require_one_composition(table)
        opened.append(Opened(table, None, own[0].compounds[0].formula if len(own[0].compounds) == 1 else ""))
    if unplaced:
        listed = "; ".join(f"{series}, {counted(len(series.points), 'point')}" for series in unplaced)
        opened[0].table.findings.append(note(f"{path.name}: left out, as no pressure is stated: {listed}."))
    return opened


def _read(path: Path, settings: TableFile, quantity: str | None) -> Table:
    expected = [PRESSURE_COLUMN, TEMPERATURE_COLUMN, *([value_column(quantity)] if quantity else [])]
    path, lines = table_lines(path, expected, settings.sheet)
    if isinstance(settings, ValueTable) and settings.isotherms:
        if wide := read_isotherms(path, lines, expected[-1], settings.isotherms.values, settings.isotherms.headings):
            return wide
        remedy = "Write them like '20 degC', or give their unit under isotherms.headings"
        raise InputError(path, None, "no line has temperatures as headings", remedy)
    try:
        table = parse_table(path, lines, expected)
        if table.find(TEMPERATURE_COLUMN) or not has_times(table):  # with times, a log may give the temperatures
            table.require(TEMPERATURE_COLUMN)
    except InputError:
        if quantity and (wide := read_isotherms(path, lines, expected[-1], None, None)):
            return wide
        raise
    return table


def _selected(campaign: Campaign, key: Key, table: Table, select: dict[str, list[str]]) -> Table:
    rows, headings = table.rows, table.header.cells
    for heading, wanted in select.items():
        place = (*key, "select", heading)
        alike = [i for i, cell in enumerate(headings) if cell == heading]
        alike = alike or [i for i, cell in enumerate(headings) if plain(cell) == plain(heading)]
        if len(alike) != 1:
            cause = f"{table.path.name} has {'more than one' if alike else 'no'} column '{heading}'"
            raise campaign.document.fault(place, cause, suggest(heading, headings))
        table.read_columns.add(alike[0])
        entries = {_entry(text, table.decimal_comma) for text in wanted}
        rows = [row for row in rows if _entry(row.cells[alike[0]], table.decimal_comma) in entries]
        if not rows:
            raise campaign.document.fault(place, f"this selects no row of {table.path.name}", "Check the entries")
    if select:
        name = key_name(key)
        table.findings.append(note(f"{table.path.name}: {name}.select keeps {len(rows)} of {len(table.rows)} rows."))
    return replace(table, rows=rows)


def _entry(text: str, decimal_comma: bool) -> float | str:
    try:
        number = float(text.replace(",", ".") if decimal_comma else text)
    except ValueError:
        return text.casefold()
    return number if math.isfinite(number) else text


def column_of(table: Table, quantity: str) -> Column:
    """The quantity's column, which for a heat capacity may be molar."""
    column = value_column(quantity)
    if quantity == "heat_capacity" and not ((found := table.find(column)) and converts(found[1], "J/(kg K)")):
        molar = Column((*column.names, "molar heat capacity", "cp,m", "cpm", "c_p,m", "cp_m"), MOLAR_UNIT)
        if (found := table.find(molar)) and converts(found[1], MOLAR_UNIT):
            return molar
    return column


def read_values(campaign: Campaign, table: Table, quantity: str, formula: str) -> Values:
    column = column_of(table, quantity)
    numbers = np.array(table.numbers(column, may_be_blank=True))
    if column.si_unit != MOLAR_UNIT:
        return Values(column, numbers)
    stated, of_formula = campaign.settings.sample.molar_mass, _molar_mass(formula)
    if (mass := stated.value if stated else of_formula) is None:
        cause = "the heat capacity is molar, and the sample has no molar mass"
        raise table.fault(table.header, cause, "Add sample.molar_mass to the campaign file")
    source = "sample.molar_mass" if stated else f"the formula {formula}"
    text = f"{table.path.name}: the molar heat capacity is divided by {1e3 * mass:.6g} g/mol, from {source}"
    if of_formula and abs(mass / of_formula - 1) > MOLAR_MASS_TOLERANCE:
        table.findings.append(warning(f"{text}, but the file's {formula} has {1e3 * of_formula:.6g} g/mol."))
    else:
        table.findings.append(note(f"{text}."))
    return Values(column, numbers / mass, mass)


def _molar_mass(formula: str) -> float | None:
    if not formula.isalnum():  # charges, isotopes and repeat units are for the user to weigh
        return None
    from chemicals.elements import molecular_weight, simple_formula_parser

    try:
        return float(molecular_weight(simple_formula_parser(formula))) / 1e3 or None
    except (ValueError, KeyError):
        return None
