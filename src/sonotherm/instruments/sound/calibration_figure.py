"""The figure of a cell's calibration."""

from sonotherm.report.point_plots import draw_points, family_of
from sonotherm.report.results import Results
from sonotherm.report.style import GREY, Plot, new_figure


def calibration_figure(results: Results) -> Plot:
    points = results.datasets["calibration"]
    family, used = family_of(points), points["used"].values != 0
    figure, (top, bottom) = new_figure(1.9, 1.3)
    draw_points(top, family, 1e3 * points["path"].values, used)
    bottom.axhline(0, color=GREY, linewidth=0.5)
    draw_points(bottom, family, 1e6 * points["residual"].values, used)
    top.set_ylabel("$L$ / mm")
    top.label_outer()
    bottom.set_ylabel("residual / µm")
    figure.align_ylabels()
    family.curves.add_key(figure, [top, bottom])
    return Plot(
        figure,
        f"The path from each record and the speed of sound in {points.attrs['reference']}, and its residuals from "
        "the calibration.",
    )
