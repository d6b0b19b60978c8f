"""The content of each table."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from sonotherm.core.quantities import CELL_QUANTITIES, MEASURANDS, PRESSURE, TEMPERATURE, TIME_OF_FLIGHT, Quantity
from sonotherm.formats.netcdf.uncertain import read_budget, sources_of
from sonotherm.instruments.absorption.sheets import absorption_sheet, relaxation_sheet
from sonotherm.report.columns import Sheet, numbers, state_columns, text, two_digits, value_columns
from sonotherm.report.results import Results, capitalised, statuses
from sonotherm.report.superscripts import raised
from sonotherm.thermodynamics.properties.table import GRID_QUANTITIES, full_label


def delay_sheet(results: Results) -> Sheet:
    delays = results.delays
    assert delays is not None
    columns = [text("file", delays["file"].values), *state_columns(delays), *value_columns(delays, TIME_OF_FLIGHT)]
    ways = delays["repair"].attrs["flag_meanings"].replace("none", "").split(" ")
    shifts = zip(delays["repair"].values, delays["cycle_shift"].values, strict=True)
    repairs = [f"{ways[way].replace('_', ' ')} ({shift / 2:+g} cycles)" if way else "" for way, shift in shifts]
    caption = f"Times of flight. U is the expanded uncertainty ({results.coverage}) from noise alone."
    return Sheet(caption, [*columns, *[text("repair", repairs)] * any(repairs), text("status", statuses(delays))])


def calibration_sheet(results: Results) -> Sheet:
    found = results.datasets["calibration"]
    pairs = [value_columns(found[[q.name, f"expanded_u_{q.name}"]].expand_dims("row"), q) for q in CELL_QUANTITIES]
    columns = [
        text("constant", (q.label for q in CELL_QUANTITIES)),
        pairs[0][0]._replace(name="value", symbol="", unit="", cells=[value.cells[0] for value, _ in pairs]),
        pairs[0][1]._replace(
            name="expanded_u_value", symbol="U", unit="", cells=[error.cells[0] for _, error in pairs]
        ),
        text("unit", (q.shown_unit for q in CELL_QUANTITIES)),
    ]
    state = f"{found.attrs['reference_pressure'] / 1e6:.6g} MPa and {found.attrs['reference_temperature']:.2f} K"
    return Sheet(
        f"The cell at {state}. U is the expanded uncertainty ({results.coverage}); the three are correlated.", columns
    )


def point_sheet(results: Results, quantity: Quantity) -> Sheet:
    points = results.points(quantity)
    state = [
        column
        for q, exact in zip((PRESSURE, TEMPERATURE), state_columns(points), strict=True)
        for column in (value_columns(points, q) if points[f"u_{q.name}"].any() else [exact])
    ]
    columns = [*state, *value_columns(points, quantity), text("status", statuses(points))]
    caption = (
        f"{capitalised(quantity.label)} at the points. U is the combined expanded uncertainty ({results.coverage})."
    )
    return Sheet(caption, columns)


def coefficient_sheet(results: Results, quantity: Quantity) -> Sheet:
    fit = results.fit(quantity)
    if fit is None:
        return Sheet(f"The {quantity.label} is not fitted.", [text(name, []) for name in ("term", "coefficient")])
    convention, names = fit["paper_coefficient"].attrs["comment"], fit["term_name"].values
    columns = [
        text("term", names)._replace(in_print=False),
        text(
            "term", (re.sub(r"\^(\d+)", lambda power: raised(power[1]), name).replace("*", " ") for name in names)
        )._replace(in_csv=False),
        # Rounding a coefficient to its own uncertainty would ruin the surface: they are strongly correlated.
        numbers("coefficient", fit["paper_coefficient"].values, ".16e"),
        numbers("u", fit["u_paper_coefficient"].values, ".1e", "u"),
        text("convention", [convention] * fit.sizes["term"])._replace(in_print=False),
    ]
    caption = (
        f"Coefficients of the {quantity.label} surface ({convention}), with their standard uncertainties, which "
        "are correlated."
    )
    return Sheet(caption, columns)


def statistics_sheet(results: Results) -> Sheet:
    fits = {quantity: fit for quantity in results.measured if (fit := results.fit(quantity)) is not None}

    def each(name: str) -> list[float]:
        return [fit[name].item() for fit in fits.values()]

    columns = [
        text("quantity", (quantity.label for quantity in fits)),
        numbers("points", (fit["used"].values.sum() for fit in fits.values()), "d", "N"),
        numbers("terms", (fit.sizes["term"] for fit in fits.values()), "d", "m"),
        *(numbers(label, each(label.lower()), ".2g", unit="%") for label in ("AAD", "MD", "Bias")),
        two_digits("sigma", (sigma / q.shown_in_si for q, sigma in zip(fits, each("sigma"), strict=True)), "σ"),
        text("unit", (quantity.shown_unit for quantity in fits)),
        numbers("r_squared", each("r_squared"), ".9f", "r²"),
    ]
    return Sheet("Statistics of the fitted surfaces.", columns)


def property_sheet(results: Results) -> Sheet:
    if not (quantities := results.on_grid):
        return Sheet("There is no grid of properties.", [text(name, []) for name in ("pressure", "temperature")])
    names = [prefix + quantity.name for quantity in quantities for prefix in ("", "expanded_u_")]
    nodes = results.grid[[*names, "extrapolated"]].stack(node=("temperature", "pressure"))
    keys = state_columns(nodes)
    if nodes["extrapolated"].any():
        keys.append(text("extrapolated", np.where(nodes["extrapolated"], "yes", "no")))
    if "liquid_theory_applies" in results.grid:
        keys.append(text("liquid theory", np.where(results.grid["liquid_theory_applies"].values.ravel(), "yes", "no")))
    caption = (
        f"Properties on the grid. U is the expanded uncertainty ({results.coverage}); masked and withheld "
        "values are blank."
    )
    return Sheet(caption, keys + [column for q in quantities for column in value_columns(nodes, q)], len(keys))


def budget_sheet(results: Results, smallest_share: float = 0.0) -> Sheet:
    sources = {source.name: source for source in sources_of(results.grid)}
    rows = []
    for quantity, node in results.central_nodes:
        value, u = abs(node[quantity.name].item()) or np.nan, node[f"u_{quantity.name}"].item()
        state = node["pressure"].item() / PRESSURE.shown_in_si, node["temperature"].item()
        parts = {name: part.item() for name, part in read_budget(node, quantity.name).items()}
        for name in sorted(parts, key=lambda name: -parts[name]):
            if (share := 100 * (parts[name] / u) ** 2) >= smallest_share:
                source = sources[name]
                rows.append(
                    (
                        full_label(quantity),
                        *state,
                        name,
                        source.evaluation,
                        source.dof,
                        100 * parts[name] / value,
                        share,
                    )
                )
    cells: Sequence[Sequence] = list(zip(*rows, strict=True)) or [()] * 8
    columns = [
        text("quantity", cells[0]),
        numbers("pressure", cells[1], ".7g", "p", PRESSURE.shown_unit),
        numbers("temperature", cells[2], ".7g", "T", "K"),
        text("source", cells[3]),
        text("type", cells[4]),
        numbers("dof", cells[5], ".4g", "ν"),
        numbers("contribution", cells[6], ".2g", "u", "%"),
        numbers("share", cells[7], ".1f", unit="%"),
    ]
    return Sheet(
        "Uncertainty budgets near the middle of the grid: each source's relative standard uncertainty, and its share "
        "of the variance.",
        columns,
    )


def comparison_sheet(results: Results) -> Sheet:
    groups = []
    for number, reference in enumerate(results.datasets["comparison"]["reference_name"].values, 1):
        if (rows := results.compared(number)) is not None:
            for name in dict.fromkeys(rows["quantity"].values):
                groups.append((reference, GRID_QUANTITIES[name], rows.isel(row=rows["quantity"].values == name)))
    deviations = [rows["deviation"].values for _, _, rows in groups]
    agreeing = [np.abs(rows["value"] - rows["reference_value"]) <= rows["expanded_u_value"] for _, _, rows in groups]
    columns = [
        text("reference", (reference for reference, _, _ in groups)),
        text("quantity", (full_label(quantity) for _, quantity, _ in groups)),
        numbers("points", map(len, deviations), "d", "N"),
        two_digits("AAD", (np.abs(d).mean() for d in deviations), unit="%"),
        two_digits("MD", (np.abs(d).max() for d in deviations), unit="%"),
        two_digits("Bias", (d.mean() for d in deviations), unit="%"),
        two_digits("rms", (np.sqrt(np.mean(d**2)) for d in deviations), unit="%"),
        numbers("within U", (100 * np.mean(flags).item() for flags in agreeing), ".0f", unit="%"),
    ]
    return Sheet(
        "Deviations from the references, relative to their values. U is this campaign's expanded uncertainty "
        f"({results.coverage}).",
        columns,
    )


def monte_carlo_sheet(results: Results) -> Sheet:
    grid, quantities = results.grid, results.on_grid
    ratios = [
        (grid[f"mc_u_{q.name}"] / grid[f"u_{q.name}"].where(grid[f"u_{q.name}"] > 0)).values.ravel() for q in quantities
    ]
    columns = [
        text("quantity", map(full_label, quantities)),
        numbers("nodes", (grid[q.name].count().item() for q in quantities), "d"),
        numbers("linear holds", (grid[f"linear_holds_{q.name}"].values.sum(dtype=int) for q in quantities), "d"),
        numbers("least ratio", (np.fmin.reduce(ratio) for ratio in ratios), ".3f"),
        numbers("greatest ratio", (np.fmax.reduce(ratio) for ratio in ratios), ".3f"),
    ]
    return Sheet(
        "Monte Carlo: the nodes that pass the test of JCGM 101, and the ratio of its standard uncertainty to "
        "the linear one.",
        columns,
    )


_OF_CAMPAIGN: dict[str, Callable[[Results], Sheet]] = {
    "time_of_flight": delay_sheet,
    "fit_statistics": statistics_sheet,
    "properties": property_sheet,
    "budget": budget_sheet,
    "absorption": absorption_sheet,
    "relaxation": relaxation_sheet,
    "calibration": calibration_sheet,
    "comparison": comparison_sheet,
    "monte_carlo": monte_carlo_sheet,
}
_OF_QUANTITY = {"points": point_sheet, "coefficients": coefficient_sheet}


def make_sheet(results: Results, name: str) -> Sheet:
    if name in _OF_CAMPAIGN:
        return _OF_CAMPAIGN[name](results)
    quantity, _, kind = name.rpartition("_")
    return _OF_QUANTITY[kind](results, MEASURANDS[quantity])
