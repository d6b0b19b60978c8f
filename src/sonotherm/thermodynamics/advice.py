"""Where to measure next: what would shrink the uncertainties of α and cp the most."""

import numpy as np
import xarray as xr

from sonotherm.core.constants import MEGAPASCAL
from sonotherm.core.findings import span_label
from sonotherm.core.quantities import MEASURANDS
from sonotherm.report.columns import Sheet, numbers, text
from sonotherm.report.results import Results
from sonotherm.thermodynamics.properties.table import ADVICE_TARGETS, GRID_QUANTITIES

MOST_SOURCES = 3
LEAST_GAIN = 0.02  # of U, to be worth the work
OF_THE_METHOD = ("form of the", "degree of the", "truncation of the")  # sources that no sensor would halve

Option = tuple[str, list[float]]  # what to do, and the share of each target's U that remains


def advice_sheet(results: Results) -> Sheet:
    grid, equation = results.grid, results.datasets.get("fits/equation_of_state", xr.Dataset())
    options = []
    if all(name in grid and (grid[f"u_{name}"] > 0).any() for name in ADVICE_TARGETS):
        options = sorted([*_further_measurements(equation), *_better_sources(grid)], key=lambda option: sum(option[1]))
    options = [option for option in options if min(option[1]) < 1 - LEAST_GAIN]
    columns = [text("action", (action for action, _ in options))]
    for number, name in enumerate(ADVICE_TARGETS):
        gains = (100 * (1 - left[number]) for _, left in options)
        columns.append(numbers(f"less U of {name}", gains, ".0f", f"U({GRID_QUANTITIES[name].symbol})", "% less"))
    caption = "How much each action alone would shrink the root mean square of U over the grid. "
    if "advice" in equation.dims:
        return Sheet(caption + "A further measurement counts as a data set with errors of its own.", columns)
    return Sheet(caption + "With thermodynamics.method: helmholtz, further measurements are ranked too.", columns)


def _further_measurements(equation: xr.Dataset) -> list[Option]:
    options = []
    for number in range(equation.sizes.get("advice", 0)):
        one = equation[[name for name in equation if "advice" in equation[name].dims]].isel(advice=number)
        p, t = one["advised_pressure"].values / MEGAPASCAL, one["advised_temperature"].values
        label = MEASURANDS[one["advised_quantity"].item()].label
        common, random = (100 * one[name].item() for name in ("advised_u", "advised_u_random"))
        action = (
            f"Measure the {label} at {len(p)} states, {span_label(p, '.3g')} MPa and {span_label(t, '.0f')} K, "
            f"with u = {common:.2g} % and u_random = {random:.1g} %"
        )
        options.append((action, [one[f"remaining_u_{name}"].item() for name in ADVICE_TARGETS]))
    return options


def _better_sources(grid: xr.Dataset) -> list[Option]:
    """A source of half the size keeps a quarter of its variance."""
    variances = [np.nansum(grid[f"budget_{name}"].values ** 2, axis=(1, 2)) for name in ADVICE_TARGETS]
    left = np.sqrt([1 - 0.75 * variance / variance.sum() for variance in variances]).T
    names = grid["source_name"].values
    ranked = [n for n in np.argsort(left.sum(axis=1)) if not names[n].startswith(OF_THE_METHOD)]
    return [(f"Halve the uncertainty of the source '{names[n]}'", left[n].tolist()) for n in ranked[:MOST_SOURCES]]
