"""Drawing a figure by its file name."""

import warnings
from collections.abc import Callable
from pathlib import Path

import matplotlib.style
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure

from sonotherm import __version__
from sonotherm.core.files import atomic
from sonotherm.instruments.absorption.figures import absorption_figure, dispersion_figure
from sonotherm.instruments.calorimeter.figures import response_figure, thermogram_figure
from sonotherm.instruments.sound.calibration_figure import calibration_figure
from sonotherm.instruments.sound.waveform_figures import correlation_figure, overview_figure, waveform_figure
from sonotherm.report.comparison_figures import (
    comparison_figure,
    discrepancy_figure,
    estimator_figure,
    liquid_theory_figure,
)
from sonotherm.report.grid_figures import budget_figure, property_figure
from sonotherm.report.point_figures import isobar_figure, isotherm_figure, residual_figure
from sonotherm.report.results import Nothing, Results
from sonotherm.report.style import STYLE, Plot, new_figure
from sonotherm.thermodynamics.properties.table import GRID_QUANTITIES

POINTS_PER_INCH = 72
_OF_CAMPAIGN: dict[str, Callable[[Results], Plot]] = {
    "waveform": waveform_figure,
    "correlation": correlation_figure,
    "budget": budget_figure,
    "records": overview_figure,
    "absorption": absorption_figure,
    "dispersion": dispersion_figure,
    "calibration": calibration_figure,
    "estimators": estimator_figure,
    "thermograms": thermogram_figure,
    "delay_curves": response_figure,
    "discrepancy": discrepancy_figure,
    "liquid_theory": liquid_theory_figure,
}
_OF_POINTS = {"isotherms": isotherm_figure, "isobars": isobar_figure, "residuals": residual_figure}


def draw_figure(results: Results, name: str) -> Plot:
    if name in _OF_CAMPAIGN:
        return _OF_CAMPAIGN[name](results)
    if name in GRID_QUANTITIES:
        return property_figure(results, GRID_QUANTITIES[name])
    quantity, _, kind = name.rpartition("_")
    if quantity == "comparison":
        return comparison_figure(results, int(kind))
    return _OF_POINTS[kind](results, GRID_QUANTITIES[quantity])


def write_figure(results: Results, path: Path) -> None:
    """The caption goes into the PDF's subject. A figure with nothing to show says why, and has none."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        try:
            figure, caption = draw_figure(results, path.stem)
        except Nothing as reason:
            (figure, (axes,)), caption = new_figure(0.6), ""
            axes.set_axis_off()
            axes.text(0.5, 0.5, f"Nothing to show: {reason}.", ha="center", wrap=True)
        if results.origin:
            figure.axes[0].set_title(
                results.origin + " data" * results.simulated, loc="right", fontsize=7, color="0.35", pad=3
            )
        metadata = {
            "Title": results.subject,
            "Subject": caption,
            "Creator": f"Sonotherm {__version__}",
            "CreationDate": None,
        }
        _lay_out(figure)
        with atomic(path) as partial:
            figure.savefig(partial, format="pdf", metadata=metadata)


def _lay_out(figure: Figure) -> None:
    """Once and for all: left to it, savefig would draw the whole figure twice."""
    FigureCanvasPdf(figure)
    figure.set_dpi(POINTS_PER_INCH)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
