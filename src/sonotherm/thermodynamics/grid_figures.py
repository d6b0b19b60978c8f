"""Properties with their bands, and the budget."""

from collections import Counter

import numpy as np

from sonotherm.core.quantities import PRESSURE, TEMPERATURE
from sonotherm.formats.netcdf.uncertain import read_budget
from sonotherm.report.results import Nothing, Results, capitalised, has_whole_uncertainty, in_shown_unit
from sonotherm.report.style import GREY, MARKERS, PALETTE, Curves, Plot, axis_label, literal, math, new_figure
from sonotherm.thermodynamics.properties.table import FROM_REFERENCE_STATE, GRID_QUANTITIES, full_label, is_empirical

WIDE_RANGE = 30


def property_figure(results: Results, name: str) -> Plot:
    quantity = GRID_QUANTITIES[name]
    if quantity not in results.on_grid:
        raise Nothing(f"the {quantity.label} has no value on the grid")
    grid = results.grid_of(quantity)
    valid = grid[quantity.name].notnull()
    by_isobar = valid.any("temperature").sum() == 1 and valid.any("pressure").sum() > 1
    along, across = (TEMPERATURE, PRESSURE) if by_isobar else (PRESSURE, TEMPERATURE)
    filled = np.flatnonzero(valid.any(along.name).values)
    rows = filled[np.unique(np.linspace(0, len(filled) - 1, len(MARKERS)).round().astype(int))]
    curves = Curves(grid[across.name].values[rows], across)
    x = grid[along.name].values / along.shown_in_si
    is_absolute = name in FROM_REFERENCE_STATE
    has_band = has_whole_uncertainty(grid, name)
    figure, panels = new_figure(1.9, 0.85) if has_band else new_figure(2.3)
    top, bottom = panels[0], panels[-1]
    for number, row in enumerate(rows):
        line = grid.isel({across.name: row})
        y, band = in_shown_unit(line, quantity)
        colour, beyond = curves.colour(number), line["extrapolated"].values != 0
        # A node without neighbours would not show as a line.
        has_value = np.pad(np.isfinite(y), 1)
        alone = has_value[1:-1] & ~has_value[:-2] & ~has_value[2:]
        look = {
            "color": colour,
            "linestyle": curves.dashes(number),
            "marker": "o" if alone.any() else "",
            "markevery": alone,
        }
        top.plot(x, np.where(beyond, np.nan, y), label=curves.label(number), **look)
        if beyond.any():
            top.plot(x, y, alpha=0.35, **look)
        if has_band:
            top.fill_between(x, y - band, y + band, color=colour, alpha=0.2, linewidth=0)
            bottom.plot(x, band if is_absolute else 100 * band / np.abs(np.where(y != 0, y, np.nan)), **look)
    if not is_absolute and grid[quantity.name].max() > WIDE_RANGE * grid[quantity.name].min() > 0:
        top.set_yscale("log")
    top.set_ylabel(axis_label(quantity))
    bottom.set_xlabel(axis_label(along))
    if has_band:
        unit = f"\n({quantity.shown_unit})" if is_absolute else " %"
        bottom.set(ylabel=f"$U$({math(quantity.symbol)}) /{unit}", ylim=(0, 1.2 * bottom.get_ylim()[1]))
    figure.align_ylabels()
    if is_empirical(quantity):
        top.set_title(
            "empirical estimate" + ("" if has_band else ", error unknown"), loc="left", fontsize=7, color="0.35", pad=3
        )
    curves.add_key(figure, list(panels))
    caption = f"{capitalised(full_label(quantity))}. " + (
        f"The bands and the lower panel give its expanded uncertainty ({results.coverage})."
        if has_band
        else "It has no band, as the error of the relation is unknown; estimates.model_uncertainty can state it."
    )
    return Plot(
        figure,
        caption
        + (f" {grid[name].attrs['comment']}" if is_absolute else "")
        + (" Pale lines are extrapolated." if grid["extrapolated"].any() else "")
        + (" Unsound values are left out." if grid[f"quality_{quantity.name}"].any() else ""),
    )


def budget_figure(results: Results) -> Plot:
    nodes = [node for node in results.central_nodes if node.values[f"u_{node.quantity.name}"] > 0]
    if not nodes:
        raise Nothing("no value on the grid has an uncertainty")
    shares = []
    for quantity, node in nodes:
        budget = read_budget(node, quantity.name)
        shares.append({name: 100 * (u / node[f"u_{quantity.name}"]).item() ** 2 for name, u in budget.items()})
    totals = sum(map(Counter, shares), Counter[str]())
    leading = [name for name, total in totals.most_common(len(PALETTE) - 1) if total >= 1]

    figure, (axes,) = new_figure(1.0 + 0.15 * len(nodes) + 0.14 * len(leading))
    rows, start = np.arange(len(nodes)), np.zeros(len(nodes))
    for name, colour in zip(leading, PALETTE, strict=False):
        widths = np.array([share.get(name, 0.0) for share in shares])
        axes.barh(rows, widths, left=start, color=colour, label=literal(name), edgecolor="white", linewidth=0.3)
        start += widths
    axes.barh(rows, 100 - start, left=start, color=GREY, label="all others")
    axes.set_yticks(rows, [math(quantity.symbol) + ("*" if is_empirical(quantity) else "") for quantity, _ in nodes])
    axes.set(xlabel="share of the variance / %", xlim=(0, 100), ylim=(len(nodes) - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)
    right = axes.secondary_yaxis("right")
    relative = [abs(100 * node[f"expanded_u_{q.name}"].item() / (node[q.name].item() or np.nan)) for q, node in nodes]
    labels = [
        f"{float(f'{percent:.2g}'):g}" if has_whole_uncertainty(node, q.name) else "?"
        for percent, (q, node) in zip(relative, nodes, strict=True)
    ]
    right.set_yticks(
        rows, ["" if q.name in FROM_REFERENCE_STATE else x for (q, _), x in zip(nodes, labels, strict=True)]
    )
    right.set_ylabel("$U$ / %")
    right.tick_params(length=0)
    figure.legend(loc="outside lower center", ncols=2 if max(map(len, leading), default=0) < 26 else 1)
    states = {f"{node['pressure'].item() / 1e6:.4g} MPa and {node['temperature'].item():.2f} K" for _, node in nodes}
    where = f"at {states.pop()}" if len(states) == 1 else "near the middle of each quantity's range"
    star = (
        " Stars mark empirical estimates, and ? one whose own error is unknown."
        if any(is_empirical(quantity) for quantity, _ in nodes)
        else ""
    )
    return Plot(
        figure, f"Uncertainty budget {where}, with the expanded uncertainty ({results.coverage}) on the right.{star}"
    )
