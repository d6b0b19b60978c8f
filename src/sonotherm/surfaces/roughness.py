"""The scatter of points that no smooth curve follows, as against the misfit of a surface that is too stiff."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import isobars, isotherms, level_means
from sonotherm.surfaces.surface import Surface

HIGHEST_DEGREE = 6
OFFSETS = 0.1, 0.5, 10.0  # of the range: the curves are polynomials in ln(x − lowest + offset)


def roughness(surface: Surface, pressure: Array, temperature: Array, values: Array) -> float:
    """The standard deviation about a flexible curve through each isotherm, or isobar if those are fewer; or zero."""
    bars, therms = isobars(pressure), isotherms(temperature)
    if bars.max() >= therms.max():
        line, place, x = therms, bars, pressure
        on_line = surface.values(pressure, level_means(temperature, therms)[therms])
    else:
        line, place, x = bars, therms, temperature
        on_line = surface.values(level_means(pressure, bars)[bars], temperature)
    y, squares, dof = values - surface.values(pressure, temperature) + on_line, np.zeros(len(OFFSETS)), 0
    for number in range(line.max() + 1):
        own = line == number
        places, count = len(np.unique(place[own])), int(own.sum())
        degree = min(places - 1, count - 2, HIGHEST_DEGREE)
        if degree < min(places - 1, 2):  # a straight line would take a curve for scatter
            continue
        dof += count - degree - 1
        for i, offset in enumerate(OFFSETS):
            axis = np.log((x[own] - x.min()) / (np.ptp(x) or 1.0) + offset)
            basis = np.linalg.qr(np.vander(axis - axis.mean(), degree + 1))[0]
            squares[i] += np.sum((y[own] - basis @ (basis.T @ y[own])) ** 2)
    return float(np.sqrt(squares.min() / dof)) if dof else 0.0
