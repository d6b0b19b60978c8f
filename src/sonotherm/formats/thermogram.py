"""Calorimeter runs, recognised by their content."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError
from sonotherm.core.units import NUMBER, converts
from sonotherm.formats.tables.conditions import require_all
from sonotherm.formats.tables.layout import parse_table, read_table, table_lines
from sonotherm.formats.tables.table import Column, Table

TIME = Column(("time", "t"), "s")
BASE = Column(("T_base", "base", "base temperature"), "K")
AMPOULE = Column(("T_ampoule", "ampoule", "T_ampule", "ampoule temperature"), "K")
DELAY = Column(("delay", "delay time", "tau", "τ"), "s")
TEMPERATURE = Column(("T", "temperature", "temp", "temp.", "sample temperature", "T_sample"), "K")
FURNACE = Column(("T_furnace", "furnace temperature", "program temperature"), "K")
HEAT_FLOW_NAMES = ("heat_flow", "heatflow", "DSC", "signal")
HEAT_FLOW_UNITS = ("W", "W/kg", "V", "V/kg")
FEWEST_ROWS = 20


class Thermogram(NamedTuple):
    time: Array
    base: Array
    ampoule: Array


class DelayTable(NamedTuple):
    temperature: Array
    delay: Array


class DscRun(NamedTuple):
    time: Array | None
    temperature: Array
    furnace: Array | None
    heat_flow: Array  # endothermic up, where the file states its convention
    unit: str  # one of HEAT_FLOW_UNITS
    mass: float | None  # as the header gives it


def read_thermogram(path: Path | str) -> Thermogram | DelayTable:
    """Reads a run of a heat-meter calorimeter.

    Parameters
    ----------
    path : Path or str
        A table with the columns time, T_base and T_ampoule, or with T and delay. Each heading gives its unit.

    Returns
    -------
    Thermogram or DelayTable
        `time` [s], `base` [K] and `ampoule` [K], as `delay_times` takes them; or `temperature` [K], in rising
        order, and `delay` [s].

    Raises
    ------
    InputError
        With the place, the cause and the remedy, if the file cannot be read.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from sonotherm import read_thermogram
    >>> rows = [f"{minute},{25 + minute},{23 + minute}" for minute in range(30)]
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "run.csv")
    ...     with path.open("w") as file:
    ...         print("time [min],T_base [degC],T_ampoule [degC]", *rows, sep="\\n", file=file)
    ...     run = read_thermogram(path)
    >>> print(run.time[:2], run.base[:2])
    [ 0. 60.] [298.15 299.15]
    """
    table = read_table(Path(path), [TIME, BASE, AMPOULE, DELAY, TEMPERATURE])
    if table.find(DELAY) and not table.find(BASE):
        temperature, delay = (np.array(table.numbers(column)) for column in (TEMPERATURE, DELAY))
        order = np.argsort(temperature)
        if len(np.unique(temperature)) < len(order):
            raise table.fault(table.header, "a temperature is listed twice", "Put each run in a file of its own")
        return DelayTable(temperature[order], delay[order])
    return Thermogram(_times(table), *(np.array(table.numbers(column)) for column in (BASE, AMPOULE)))


def read_dsc(path: Path | str) -> DscRun:
    """Reads a run of a differential scanning calorimeter.

    Parameters
    ----------
    path : Path or str
        A text export of Setaram, TA Instruments or NETZSCH, or a table with the columns time, T and heat_flow.

    Returns
    -------
    DscRun
        `time` [s], `temperature` [K], `furnace` [K], `heat_flow` in `unit` (W, W/kg, V or V/kg), and the `mass`
        [kg] of the header. The heat flow is endothermic up, where the file states its convention. `time`, `furnace`
        and `mass` are None if the file lacks them.

    Raises
    ------
    InputError
        With the place, the cause and the remedy, if the file cannot be read.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from sonotherm import read_dsc
    >>> rows = [f"{second},{300 + second / 10},2.5" for second in range(30)]
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "run.csv")
    ...     with path.open("w") as file:
    ...         print("time [s],T [K],heat_flow [mW]", *rows, sep="\\n", file=file)
    ...     run = read_dsc(path)
    >>> print(run.heat_flow[0], run.unit)
    0.0025 W
    """
    expected = [TIME, TEMPERATURE, Column(HEAT_FLOW_NAMES, "W")]
    path, lines = table_lines(Path(path), expected)
    head = "\n".join(lines[:100])
    sign = -1.0 if re.search(r"^Exotherm\tUp|^#EXO:\s*[,;\t]?\s*\+?1", head, re.MULTILINE) else 1.0
    if "StartOfData" in lines:
        lines = _ta_as_table(lines)
    lines = [re.sub(r"\(subtr\.\d*\)", "", line) if line.startswith("##") else line for line in lines]
    table = parse_table(path, lines, expected)
    _, given = table.require(Column(HEAT_FLOW_NAMES, "W"))
    unit = next((unit for unit in HEAT_FLOW_UNITS if converts(given, unit)), "W")
    stated = re.search(
        rf"(?:Initial Mass :|^Size\t|^#SAMPLE MASS /mg:\s*[,;\t]?)\s*({NUMBER}(?:,\d+)?)\s*(g\b)?", head, re.MULTILINE
    )
    return DscRun(
        _times(table) if table.find(TIME) else None,
        np.array(table.numbers(TEMPERATURE)),
        np.array(table.numbers(FURNACE)) if table.find(FURNACE) else None,
        sign * np.array(table.numbers(Column(HEAT_FLOW_NAMES, unit))),
        unit,
        float(stated[1].replace(",", ".")) * (1e-3 if stated[2] else 1e-6) if stated else None,
    )


def _ta_as_table(lines: list[str]) -> list[str]:
    """With the line numbers kept. Rows with a negative time only mark segments; byte F8 is DOS's degree sign."""
    start = lines.index("StartOfData")
    names = [line.split("\t")[1].replace("ø", "°") for line in lines[:start] if re.match(r"Sig\d+\t", line)]
    return [""] * start + ["\t".join(names)] + ["" if row.startswith("-") else row for row in lines[start + 1 :]]


def _times(table: Table) -> Array:
    time = np.array(table.numbers(TIME))
    if len(time) < FEWEST_ROWS:
        raise InputError(table.path, None, f"{len(time)} rows are no thermogram", "Export the whole run")
    require_all(
        table, np.diff(time, prepend=-np.inf) >= 0, "the time runs backwards", "Put each run in a file of its own"
    )
    require_all(table, np.array([time[-1] > time[0]]), "the time stands still", "Export the run again")
    return time
