"""What the report says, and in which order."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.findings import counted
from sonotherm.report import sheets
from sonotherm.report.columns import Column, Sheet, text, two_digits
from sonotherm.report.results import Results, capitalised, in_shown_unit, statuses
from sonotherm.report.typesetting import ALERT, ITEM, Pages
from sonotherm.thermodynamics.properties.table import full_label
from sonotherm.uncertainty.rounding import round_to_uncertainty

MOST_ROWS = 200  # longer lists are left to tables/
SMALLEST_SHARE = 5.0  # % of the variance


def write_report(results: Results, figures: Sequence[Path], path: Path) -> None:
    pages = Pages(results.subject)
    if results.simulated:
        pages.paragraph("These data are simulated, not measured.", ALERT)
    _findings(pages, results)
    if fitted := [quantity for quantity in results.measured if results.fit(quantity) is not None]:
        pages.heading("Surfaces")
        pages.table(sheets.statistics_sheet(results))
        for quantity in fitted:
            sheet, fit = (sheets.coefficient_sheet(results, quantity), results.datasets[f"fits/{quantity.name}"])
            pages.table(sheet._replace(caption=f"{sheet.caption} The form was chosen {fit.attrs['chosen']}."))
    if "calibration" in results.datasets:
        pages.heading("Calibration")
        pages.table(sheets.make_sheet(results, "calibration"))
    if "points/absorption" in results.datasets:
        pages.heading("Absorption")
        pages.table(sheets.make_sheet(results, "relaxation"))
        points = sheets.make_sheet(results, "absorption")
        if len(points.columns[0].cells) <= MOST_ROWS:
            pages.table(points._replace(columns=points.columns[: points.key_columns + 6]))
    if "comparison" in results.datasets and (deviations := sheets.comparison_sheet(results)).columns[0].cells:
        pages.heading("Comparison")
        pages.table(deviations)
    if figures:
        pages.heading("Figures")
        pages.figures(sorted(figures, key=_place))
    budget = sheets.budget_sheet(results, SMALLEST_SHARE)
    if budget.columns[0].cells:
        pages.heading("Uncertainty")
        pages.table(
            budget._replace(caption=f"{budget.caption} Shares under {SMALLEST_SHARE:g} % are in tables/budget.csv.")
        )
    if results.campaign.settings.monte_carlo:
        pages.table(sheets.monte_carlo_sheet(results))
    _points(pages, results)
    pages.heading("Settings")
    keys, values = zip(*_flatten(results.campaign.document.data), strict=True)
    pages.table(
        Sheet(
            "The campaign file. The NetCDF files also hold the checksums of the inputs.",
            [text("key", keys), text("value", values)],
        )
    )
    pages.write(path)


def _place(figure: Path) -> int:
    """Raw data first, then points, then what is derived."""
    if figure.stem in ("waveform", "correlation", "records", "thermograms", "delay_curves"):
        return 0
    return 1 if figure.stem.endswith(("_isotherms", "_isobars", "_residuals")) else 2


def _findings(pages: Pages, results: Results) -> None:
    by_level = {level: [f.text for f in results.findings if f.severity == level] for level in ("warning", "note")}
    pages.heading("Warnings")
    for warning in by_level["warning"]:
        pages.paragraph(warning, ALERT)
    if not by_level["warning"]:
        pages.paragraph("None.")

    pages.heading("Findings")
    if results.delays is not None:
        status = statuses(results.delays)
        pages.paragraph(f"Time of flight: {status.count('good')} of {counted(len(status), 'record')} good.", ITEM)
    for quantity in results.measured:
        points, fit = results.points(quantity), results.fit(quantity)
        used = points.isel(point=points["used"].values != 0)
        summary = (
            f"{capitalised(quantity.label)}: {used.sizes['point']} of {counted(points.sizes['point'], 'point')} used"
        )
        if used.sizes["point"]:
            p, t = used["pressure"].values / 1e6, used["temperature"].values
            summary += f", at {_span(p, '.4g')} MPa and {_span(t, '.2f')} K"
        if fit is not None:
            summary += f"; a {fit.attrs['description']} follows them to {fit['aad'].item():.2g} % on average"
        pages.paragraph(summary + ".", ITEM)
    if (absorption := results.datasets.get("points/absorption")) is not None:
        good, f = absorption["quality"].values == 0, absorption["frequency"].values / 1e6
        span = f"from {f.min():.3g} to {f.max():.3g} MHz"
        pages.paragraph(f"Absorption: {good.sum()} of {counted(len(good), 'point')} good, {span}.", ITEM)
    pages.table(_ranges(results))

    if by_level["note"]:
        pages.heading("Notes")
        for note in by_level["note"]:
            pages.paragraph(note, ITEM)


def _span(values: Array, form: str) -> str:
    return " to ".join(dict.fromkeys(format(end, form) for end in (values.min(), values.max())))


def _ranges(results: Results) -> Sheet:
    lowest: list[str] = []
    highest: list[str] = []
    smallest, largest = [], []
    for quantity in results.on_grid:
        values, errors = map(np.ravel, in_shown_unit(results.grid, quantity))
        for extremes, node in ((lowest, np.nanargmin(values)), (highest, np.nanargmax(values))):
            extremes.append(round_to_uncertainty(values[node], errors[node])[0])
        relative = 100 * errors / np.abs(values).clip(1e-300)
        smallest.append(np.nanmin(relative))
        largest.append(np.nanmax(relative))
    columns = [
        text("quantity", map(full_label, results.on_grid)),
        text("unit", (quantity.shown_unit for quantity in results.on_grid)),
        Column("lowest", lowest),
        Column("highest", highest),
        two_digits("least U", smallest, unit="%"),
        two_digits("most U", largest, unit="%"),
    ]
    return Sheet(f"Ranges on the grid, and of the expanded uncertainty U ({results.coverage}).", columns)


def _points(pages: Pages, results: Results) -> None:
    """Points that are not good; and all of them where no surface stands in for them."""
    listed = []
    if results.delays is not None:
        has_surface = "calibration" in results.datasets or any(
            q.name == "speed_of_sound" and results.fit(q) is not None for q in results.measured
        )
        listed.append((sheets.delay_sheet(results), has_surface))
    for quantity in results.measured:
        sheet = sheets.point_sheet(results, quantity)
        origins = text("origin", results.points(quantity)["origin"].values)
        listed.append((sheet._replace(columns=[origins, *sheet.columns]), results.fit(quantity) is not None))
    tables = []
    for sheet, only_faults in listed:
        repairs = next((column.cells for column in sheet.columns if column.name == "repair"), None)
        marks = enumerate(sheet.columns[-1].cells)
        rows = [i for i, status in marks if status != "good" or (repairs and repairs[i]) or not only_faults]
        caption = sheet.caption + " Only those that are not plainly good are listed." * only_faults
        caption += f" These are the first {MOST_ROWS} of {len(rows)}; tables/ has all." * (len(rows) > MOST_ROWS)
        if rows:
            tables.append(
                Sheet(caption, [c._replace(cells=[c.cells[i] for i in rows[:MOST_ROWS]]) for c in sheet.columns])
            )
    if tables:
        pages.heading("Points")
    for table in tables:
        pages.table(table)


def _flatten(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in section.items():
        if isinstance(value, dict) and (not prefix or any(isinstance(inner, dict) for inner in value.values())):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _inline(value)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_inline(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return "null" if value is None else str(value)
