"""The residuals of each data set from the equation of state."""

import numpy as np
from matplotlib.figure import Figure

from sonotherm.core.quantities import MEASURANDS, PRESSURE, TEMPERATURE
from sonotherm.report.results import Nothing, Results
from sonotherm.report.style import COLUMN_WIDTH, MARKERS, PALETTE, Plot, axis_label, literal, math


def residual_figure(results: Results) -> Plot:
    dataset = results.datasets["fits/equation_of_state"]
    if "residual_in_u" not in dataset:
        raise Nothing("there is no equation of state")
    of_set = dataset["set_quantity"].values
    quantities = list(dict.fromkeys(of_set))
    figure = Figure(figsize=(2 * COLUMN_WIDTH, 0.5 + 1.3 * len(quantities)), layout="constrained")
    panels = figure.subplots(len(quantities), 2, sharex="col", sharey="row", squeeze=False)
    for row, quantity in zip(panels, quantities, strict=True):
        for axes, along in zip(row, (PRESSURE, TEMPERATURE), strict=True):
            axes.axhspan(-1, 1, color="0.9", linewidth=0)
            for rank, number in enumerate(np.flatnonzero(of_set == quantity)):
                own = dataset["set_of_point"].values == number
                axes.plot(
                    dataset[along.name].values[own] / along.shown_in_si,
                    dataset["residual_in_u"].values[own],
                    MARKERS[rank % len(MARKERS)],
                    color=PALETTE[rank % len(PALETTE)],
                    markerfacecolor="none",
                    label=" " + literal(dataset["set_name"].values[number]),  # a leading _ would hide it
                )
            axes.set_xlabel(axis_label(along))
            axes.label_outer()
        row[0].set_ylabel(f"Δ{math(MEASURANDS[quantity].symbol)} / $U$")
        row[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    figure.align_ylabels()
    return Plot(
        figure,
        "Each data set minus the equation of state, in units of its points' expanded uncertainty "
        f"({results.coverage}). In the grey band they agree.",
    )
