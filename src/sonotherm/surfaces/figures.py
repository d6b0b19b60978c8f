"""Measured points with their surface, and the residuals."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sonotherm.core.arrays import Array
from sonotherm.core.quantities import MEASURANDS, PRESSURE, Quantity
from sonotherm.report.point_plots import draw_points, family_of
from sonotherm.report.results import Nothing, Results, capitalised, in_shown_unit
from sonotherm.report.style import GREY, Plot, axis_label, math, new_figure
from sonotherm.surfaces.statistics import relative_deviations
from sonotherm.surfaces.storage import read_surface


def _mark(axes: Axes, points: xr.Dataset, x: Array, y: Array, *, left_out: bool) -> None:
    if left_out and (unused := (points["used"].values == 0) & np.isfinite(y)).any():
        axes.plot(x[unused], y[unused], "x", color=GREY, label="left out")
    if (jumps := points["jump"].values != 0).any():
        axes.plot(x[jumps], y[jumps], "o", color="red", markerfacecolor="none", markersize=7, label="jump")


def isotherm_figure(results: Results, quantity: str) -> Plot:
    return points_figure(results, MEASURANDS[quantity], results.points(MEASURANDS[quantity]), by_isobar=None)


def points_figure(results: Results, quantity: Quantity, points: xr.Dataset, by_isobar: bool | None) -> Plot:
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


def residual_figure(results: Results, quantity: str) -> Plot:
    measurand = MEASURANDS[quantity]
    points, fit = results.points(measurand), results.fit(measurand)
    if fit is None:
        raise Nothing(f"the {measurand.label} is not fitted")
    family, used = family_of(points), points["used"].values != 0
    deviations = relative_deviations(points[measurand.name].values, fit["fitted"].values).round(
        10
    )  # not the rounding noise
    figure, (axes,) = new_figure(2.7)
    axes.axhline(0, color=GREY, linewidth=0.5)
    draw_points(axes, family, deviations, used)
    _mark(axes, points, family.x, deviations, left_out=False)
    symbol = math(measurand.symbol)
    axes.set_ylabel(f"100 ({symbol} − {symbol}$_{{\\mathrm{{fit}}}}$) / {symbol}")
    family.curves.add_key(figure, [axes])
    return Plot(
        figure,
        f"Deviations of the {used.sum()} fitted {measurand.label} points from the surface: AAD {fit['aad'].item():.2g} "
        f"%, MD {fit['md'].item():.2g} %.",
    )
