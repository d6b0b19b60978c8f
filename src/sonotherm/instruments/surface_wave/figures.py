"""The losses from which the viscosities come."""

import numpy as np

from sonotherm.report.point_plots import draw_points, family_of
from sonotherm.report.results import Nothing, Results
from sonotherm.report.style import Plot, new_figure


def loss_figure(results: Results) -> Plot:
    points = results.datasets["points/viscosity"]
    points = points.isel(point=np.isfinite(points["added_loss"].values))
    if not points.sizes["point"]:
        raise Nothing("no row has a loss")
    family = family_of(points)
    figure, (axes,) = new_figure(2.7)
    draw_points(axes, family, points["added_loss"].values, np.ones(points.sizes["point"], dtype=bool))
    axes.set_ylabel("Δ$a$ / dB")
    family.curves.add_key(figure, [axes])
    return Plot(figure, "The loss that the sample adds to that of the empty waveguide, from which its viscosity comes.")
