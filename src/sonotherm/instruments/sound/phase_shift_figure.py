"""The figure of a fitted phase shift."""

import numpy as np

from sonotherm.report.results import Results
from sonotherm.report.style import GREY, PALETTE, Plot, new_figure


def phase_shift_figure(results: Results) -> Plot:
    found = results.datasets["fits/phase_shift"]
    periods, phase = 1e9 / found["frequency"].values, found["phase_shift"].item()
    ends = np.array([0, 1.05 * periods.max()])
    figure, (axes,) = new_figure(2.4)
    axes.plot(ends, -phase * ends / (2 * np.pi), color=GREY, linewidth=0.7)
    axes.plot(periods, 1e9 * found["excess_delay"].values, "o", color=PALETTE[0], markersize=3)
    axes.errorbar(0, 0, 1e9 * found["extrapolation_error"].item(), color=PALETTE[3], capsize=3)
    axes.set(xlabel="$f^{-1}$ / ns", ylabel=r"$(\tau - \tau_0)$ / ns")
    return Plot(
        figure,
        f"The delays against the carrier's period, and the line for a phase shift of {np.degrees(phase):.1f}°. The bar "
        "is the expanded uncertainty that the line gives the intercepts τ₀.",
    )
