"""The memory of a fit to 100,000 points with shared and per-point uncertainties."""

from pathlib import Path

import numpy as np

import sonotherm as so
from processes import Figures, python


def fit() -> None:
    p, t = (x.ravel() for x in np.meshgrid(np.linspace(1e5, 1e8, 10_000), np.linspace(280, 340, 10)))
    speed = 1400 + 3e-6 * p - 3.5 * (t - 300) + np.random.default_rng(0).normal(0, 0.1, len(p))
    values = so.propagate(np.multiply, so.type_b("noise", speed, 0.1, random=True), so.type_b("path", 1.0, 1e-3))
    so.fit_surface("c", so.type_b("gauge", p, 1e-3 * p), so.type_b("thermometer", t, 0.02, random=True), values)


def measure() -> Figures:
    return [("A fit of 100,000 points, form chosen: GB", python(__file__, cwd=Path()).gigabytes, "≤ 1")]


if __name__ == "__main__":
    fit()
