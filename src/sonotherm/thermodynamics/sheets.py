"""The tables of the grid, its budgets and its comparisons, and their part of the report."""

from collections.abc import Sequence

import numpy as np

from sonotherm.core.quantities import PRESSURE
from sonotherm.formats.netcdf.uncertain import read_budget, sources_of
from sonotherm.report.chapter import Chapter
from sonotherm.report.columns import Column, Sheet, numbers, state_columns, text, two_digits, value_columns
from sonotherm.report.results import Results, has_whole_uncertainty, in_shown_unit
from sonotherm.thermodynamics.advice import advice_sheet
from sonotherm.thermodynamics.properties.table import FROM_REFERENCE_STATE, GRID_QUANTITIES, full_label
from sonotherm.uncertainty.rounding import round_to_uncertainty

SMALLEST_SHARE = 5.0  # % of the variance, for a source to be listed in the report


def _on_estimates(results: Results) -> str:
    is_whole = all(has_whole_uncertainty(results.grid, quantity.name) for quantity in results.on_grid)
    return "" if is_whole else " An empirical estimate has no U while the error of its relation is unknown."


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
        f"values are blank.{_on_estimates(results)}"
    )
    return Sheet(caption, keys + [column for q in quantities for column in value_columns(nodes, q)], len(keys))


def budget_sheet(results: Results, smallest_share: float = 0.0) -> Sheet:
    sources = {source.name: source for source in sources_of(results.grid)}
    rows = []
    for quantity, node in results.central_nodes:
        value, u = abs(node[quantity.name].item()) or np.nan, node[f"u_{quantity.name}"].item()
        value = np.nan if quantity.name in FROM_REFERENCE_STATE else value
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
        f"of the variance.{_on_estimates(results)}",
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
    within = [
        100 * np.mean(flags).item() if has_whole_uncertainty(results.grid, quantity.name) else np.nan
        for flags, (_, quantity, _) in zip(agreeing, groups, strict=True)
    ]
    columns = [
        text("reference", (reference for reference, _, _ in groups)),
        text("quantity", (full_label(quantity) for _, quantity, _ in groups)),
        numbers("points", map(len, deviations), "d", "N"),
        two_digits("AAD", (np.abs(d).mean() for d in deviations), unit="%"),
        two_digits("MD", (np.abs(d).max() for d in deviations), unit="%"),
        two_digits("Bias", (d.mean() for d in deviations), unit="%"),
        two_digits("rms", (np.sqrt(np.mean(d**2)) for d in deviations), unit="%"),
        numbers("within U", within, ".0f", unit="%"),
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


def _range_sheet(results: Results) -> Sheet:
    lowest: list[str] = []
    highest: list[str] = []
    smallest, largest = [], []
    for quantity in results.on_grid:
        values, errors = map(np.ravel, in_shown_unit(results.grid, quantity))
        for extremes, node in ((lowest, np.nanargmin(values)), (highest, np.nanargmax(values))):
            extremes.append(round_to_uncertainty(values[node], errors[node])[0])
        relative = 100 * errors / np.abs(values).clip(1e-300)
        is_relative = quantity.name not in FROM_REFERENCE_STATE and has_whole_uncertainty(results.grid, quantity.name)
        smallest.append(np.nanmin(relative) if is_relative else np.nan)
        largest.append(np.nanmax(relative) if is_relative else np.nan)
    columns = [
        text("quantity", map(full_label, results.on_grid)),
        text("unit", (quantity.shown_unit for quantity in results.on_grid)),
        Column("lowest", lowest),
        Column("highest", highest),
        two_digits("least U", smallest, unit="%"),
        two_digits("most U", largest, unit="%"),
    ]
    return Sheet(
        f"Ranges on the grid, and of the expanded uncertainty U ({results.coverage}).{_on_estimates(results)}", columns
    )


def chapter(results: Results) -> Chapter:
    budget = budget_sheet(results, SMALLEST_SHARE)
    caption = f"{budget.caption} Shares under {SMALLEST_SHARE:g} % are in tables/budget.csv."
    part = Chapter(overview=[_range_sheet(results)], uncertainty=[budget._replace(caption=caption)])
    if results.campaign.settings.monte_carlo:
        part.uncertainty.append(monte_carlo_sheet(results))
    part.sections["Where to measure next"] = [advice_sheet(results)]
    if "comparison" in results.datasets:
        part.sections["Comparison"] = [comparison_sheet(results)]
    return part
