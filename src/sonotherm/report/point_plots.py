"""Drawing points as a family of isotherms or isobars."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sonotherm.core.arrays import Array
from sonotherm.core.levels import isobars, isotherms, level_means, nominal_temperatures
from sonotherm.core.quantities import PRESSURE, TEMPERATURE, Quantity
from sonotherm.report.style import Curves, axis_label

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
