"""One calorimeter run of each role, kept in the result so that the figures need no raw file."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.formats.netcdf.results import units
from sonotherm.formats.thermogram import DelayTable, read_dsc, read_thermogram
from sonotherm.instruments.calorimeter.runs import ROLES, Run
from sonotherm.instruments.calorimeter.settings import Calorimetry

READINGS = 1500


def example_runs(runs: Sequence[Run], usable: Sequence[int], settings: Calorimetry) -> dict[str, tuple[Any, ...]]:
    """Variables on (example, reading). There are none for tables of delay times."""
    firsts = [number for role in ROLES for number in [n for n in usable if runs[n].role == role][:1]]
    examples, unit = dict[int, Array](), "K"
    for number in firsts:
        if settings.method == "three_run":
            dsc = read_dsc(runs[number].path)
            if examples and dsc.unit != unit:  # one run in W and another in W/kg share no axis
                continue
            time, temperature, signal, unit = dsc.time, dsc.temperature, dsc.heat_flow, dsc.unit
        elif isinstance(found := read_thermogram(runs[number].path), DelayTable):
            continue
        else:
            time, temperature, signal = found.time, found.ampoule, found.base - found.ampoule
        elapsed = np.full(len(signal), np.nan) if time is None else time - time[0]
        rows = np.linspace(0, len(signal) - 1, READINGS).round().astype(int)
        examples[number] = np.array([elapsed, temperature, signal])[:, rows]
    if not examples:
        return {}
    dims, (time, temperature, signal) = ("example", "reading"), np.stack(list(examples.values()), axis=1)
    meaning = "base minus ampoule temperature" if unit == "K" else "signal of the calorimeter"
    return {
        "example_run": ("example", np.array(list(examples), dtype=np.int32), {"long_name": "index of the run"}),
        "example_time": (dims, time, {"long_name": "time from the first reading", "units": "s"}),
        "example_temperature": (dims, temperature, {"long_name": "temperature of the sample", **units("K")}),
        "example_signal": (dims, signal, {"long_name": meaning, **units(unit, difference=True)}),
    }
