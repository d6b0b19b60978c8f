"""Measured points with their surface, and the residuals."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sonotherm.core.arrays import Array
from sonotherm.core.levels import isobars, isotherms, level_means, nominal_temperatures
from sonotherm.core.quantities import PRESSURE, TEMPERATURE, Quantity
from sonotherm.report.results import Nothing, Results, capitalised, in_shown_unit
from sonotherm.report.style import GREY, Curves, Plot, axis_label, math, new_figure
from sonotherm.surfaces.statistics import relative_deviations
from sonotherm.surfaces.storage import read_surface

SWEPT_ISOTHERMS = 6  # drawn from the many that a calorimeter passes through
DENSE = 300  # points, beyond which markers shrink


class Family(NamedTuple):
    """The points as isotherms, or as isobars if those are fewer."""

    along: Quantity
    x: Array  # in the shown unit
    level: Array
    means: Array
    curves: Curves


def family_of(points: xr.Dataset, by_isobar: bool | None = None) -> Family:
    therms, bars = isotherms(points["temperature"].values), isobars(points["pressure"].values)
    if by_isobar is None:
        by_isobar = bars.max() < therms.max() and (bars.max() == 0 or therms.max() >= 10)
    along, across, level = (TEMPERATURE, PRESSURE, bars) if by_isobar else (PRESSURE, TEMPERATURE, therms)
    means = level_means(points[across.name].values, level)
    labels = means if by_isobar else nominal_temperatures(points["temperature"].values, level)
    return Family(along, points[along.name].values / along.shown_in_si, level, means, Curves(labels, across))


def draw_points(axes: Axes, family: Family, y: Array, shown: Array, error: Array | None = None) -> None:
    for number in np.unique(family.level[shown]):
        on, curves = shown & (family.level == number), family.curves
        axes.errorbar(
            *(family.x[on], y[on], None if error is None else error[on]),
            fmt=curves.marker(number),
            color=curves.colour(number),
            label=curves.label(number),
            markerfacecolor="none",
            markersize=3 if len(y) <= DENSE else 2,
            markeredgewidth=0.5,
            elinewidth=0.5,
        )
    axes.set_xlabel(axis_label(family.along))


def draw_bands(axes: Axes, family: Family, y: Array, shown: Array, error: Array) -> None:
    for number in np.unique(family.level[shown]):
        on = np.flatnonzero(shown & (family.level == number))
        on, colour = on[np.argsort(family.x[on])], family.curves.colour(number)
        axes.fill_between(family.x[on], y[on] - error[on], y[on] + error[on], color=colour, alpha=0.12, linewidth=0)


def _mark(axes: Axes, points: xr.Dataset, x: Array, y: Array, *, left_out: bool) -> None:
    if left_out and (unused := (points["used"].values == 0) & np.isfinite(y)).any():
        axes.plot(x[unused], y[unused], "x", color=GREY, label="left out")
    if (jumps := points["jump"].values != 0).any():
        axes.plot(x[jumps], y[jumps], "o", color="red", markerfacecolor="none", markersize=7, label="jump")


def isobar_figure(results: Results, quantity: Quantity) -> Plot:
    return _points_figure(results, quantity, results.points(quantity), by_isobar=True)


def isotherm_figure(results: Results, quantity: Quantity) -> Plot:
    points = results.points(quantity)
    if quantity.name != "heat_capacity" or "points/calorimetry" not in results.datasets:
        return _points_figure(results, quantity, points, by_isobar=None)
    if isobars(points["pressure"].values).max() == 0:
        raise Nothing("all runs are at one pressure")
    level = isotherms(points["temperature"].values)
    shown = np.isin(level, np.linspace(0, level.max(), SWEPT_ISOTHERMS).round())
    return _points_figure(results, quantity, points.isel(point=shown), by_isobar=False)


def _points_figure(results: Results, quantity: Quantity, points: xr.Dataset, by_isobar: bool | None) -> Plot:
    fit = results.fit(quantity)
    y, error = in_shown_unit(points, quantity)
    if np.isnan(y).all():
        raise Nothing("no point has a value")
    family, used = family_of(points, by_isobar), points["used"].values != 0
    figure, (axes,) = new_figure(2.7)
    draw_points(axes, family, y, used, error)
    _mark(axes, points, family.x, y, left_out=True)
    if fit is not None:
        surface = read_surface(fit)
        for number in np.unique(family.level[used]):
            span = family.x[used & (family.level == number)]
            x = np.linspace(span.min(), span.max(), 120)
            states = x * family.along.shown_in_si, np.full_like(x, family.means[number])
            line = surface.at(*(states if family.along is PRESSURE else states[::-1]), extrapolate=True).value
            axes.plot(x, line / quantity.shown_in_si, color=family.curves.colour(number), linewidth=0.5)
    axes.set(xlabel=axis_label(family.along), ylabel=axis_label(quantity))
    family.curves.add_key(figure, [axes])
    lines = "; lines are the fitted surface" if fit is not None else ""
    return Plot(
        figure,
        f"{capitalised(quantity.label)} at the points. Error bars are expanded "
        f"uncertainties ({results.coverage}){lines}.",
    )


def residual_figure(results: Results, quantity: Quantity) -> Plot:
    points, fit = results.points(quantity), results.fit(quantity)
    if fit is None:
        raise Nothing(f"the {quantity.label} is not fitted")
    family, used = family_of(points), points["used"].values != 0
    deviations = relative_deviations(points[quantity.name].values, fit["fitted"].values).round(
        10
    )  # not the rounding noise
    figure, (axes,) = new_figure(2.7)
    axes.axhline(0, color=GREY, linewidth=0.5)
    draw_points(axes, family, deviations, used)
    _mark(axes, points, family.x, deviations, left_out=False)
    symbol = math(quantity.symbol)
    axes.set_ylabel(f"100 ({symbol} − {symbol}$_{{\\mathrm{{fit}}}}$) / {symbol}")
    family.curves.add_key(figure, [axes])
    return Plot(
        figure,
        f"Deviations of the {used.sum()} fitted {quantity.label} points from the surface: AAD {fit['aad'].item():.2g} "
        f"%, MD {fit['md'].item():.2g} %.",
    )
