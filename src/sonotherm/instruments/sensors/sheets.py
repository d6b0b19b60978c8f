"""The tables of the sensors' calibrations, and their part of the report."""

import json
from typing import Any

import numpy as np

from sonotherm.core.quantities import PRESSURE, TEMPERATURE
from sonotherm.instruments.sensors.settings import Sensors
from sonotherm.report.chapter import Chapter, listing
from sonotherm.report.columns import Sheet, numbers, text, two_digits
from sonotherm.report.results import Results

QUANTITIES = {quantity.name: quantity for quantity in (PRESSURE, TEMPERATURE)}
SHOWN_READINGS = {"Pa": ("MPa", 1e6), "V": ("mV", 1e-3), "A": ("mA", 1e-3)}


def _calibrations(results: Results) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = json.loads(results.datasets["sensors"].attrs["calibrations"])
    for name, calibration in found.items():
        sensor = Sensors.source_names[calibration["quantity"]]
        calibration["label"] = f"{sensor}, after" if name.endswith("_after") else sensor
    return found


def _summaries(results: Results) -> list[str]:
    return [
        f"Correction of the {c['label']}: {c['form']}" + (f", fitted to {c['file']}." if c["file"] else ".")
        for c in _calibrations(results).values()
    ]


def coefficient_sheet(results: Results) -> Sheet:
    found, calibrations = results.datasets["sensors"], _calibrations(results)
    rows = [(c["label"], term, f"{name}_{term}") for name, c in calibrations.items() for term in c["terms"]]
    labels, terms, names = zip(*rows, strict=True)
    columns = [
        text("sensor", labels),
        text("coefficient", terms),
        # Not rounded to their uncertainties, since they are strongly correlated.
        numbers("value", (found[name].item() for name in names), ".12g"),
        numbers("expanded_u_value", (found[f"expanded_u_{name}"].item() for name in names), ".1e", "U"),
        text("unit", (found[name].attrs["units"] for name in names)),
    ]
    caption = f"U is the expanded uncertainty ({results.coverage}); fitted coefficients are correlated."
    return Sheet(" ".join([*_summaries(results), caption]), columns)


def residual_sheet(results: Results) -> Sheet:
    found, rows = results.datasets["sensors"], list[tuple[Any, ...]]()
    for name, calibration in _calibrations(results).items():
        if not calibration["file"]:
            continue
        quantity, reading = QUANTITIES[calibration["quantity"]], found[f"{name}_reading"]
        unit, size = SHOWN_READINGS.get(reading.attrs["units"], (reading.attrs["units"], 1.0))
        values = (found[f"{name}_{key}"].values / quantity.shown_in_si for key in ("reference", "residual", "stated_u"))
        for shown, reference, residual, u in zip(reading.values / size, *values, strict=True):
            rows.append((calibration["label"], shown, unit, reference, residual, u or np.nan, quantity.shown_unit))
    labels, readings, reading_units, references, residuals, stated, shown_units = (
        [row[n] for row in rows] for n in range(7)
    )
    columns = [
        text("sensor", labels),
        numbers("reading", readings, ".9g"),
        text("reading_unit", reading_units)._replace(symbol="in"),
        numbers("reference", references, ".9g"),
        two_digits("residual", residuals),
        two_digits("u", stated),
        text("unit", shown_units)._replace(symbol="in"),
    ]
    caption = "The certificates' points, with the reference minus the fitted curve and the stated standard uncertainty."
    return Sheet(caption, columns)


def chapter(results: Results) -> Chapter:
    sheets = [coefficient_sheet(results), listing(residual_sheet(results), None)]
    return Chapter(summary=_summaries(results), sections={"Sensors": sheets})
