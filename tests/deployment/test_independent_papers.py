"""Papers on one liquid, evaluated apart with default settings, must agree within their uncertainties."""

from itertools import combinations

import numpy as np
import pandas as pd

from projects import evaluate, write_campaign
from reference_data import reference_file

GRID = {
    "p": [f"{p} MPa" for p in (1, 5, 10, 20, 30, 40, 50, 60, 80, 100, 140, 200)],
    "T": {"from": "283.15 K", "to": "473.15 K", "step": "10 K"},
}


def test_ionic_liquids(tmp_path):
    """`pytest -s` prints the figures."""
    points = pd.read_csv(reference_file("literature/ionic_liquids.csv"))
    papers, grids = pd.read_csv(reference_file("literature/ionic_liquid_papers.csv")), {}
    for name, rows in points.groupby("set"):
        folder = write_campaign(tmp_path, name, simulated=False, tables={"density": "rho.csv"}, grid=GRID)
        rows.drop(columns="set").to_csv(folder / "rho.csv", index=False)
        grids[name] = evaluate(folder)["properties"]
    pairs = [(grids[a], grids[b]) for _, same in papers.groupby("liquid") for a, b in combinations(same["set"], 2)]

    def agreement(name):
        """The share of nodes within U, and the median U of a difference."""
        found = [
            (a[name] - b[name], np.hypot(a[f"expanded_u_{name}"], b[f"expanded_u_{name}"]), a[name]) for a, b in pairs
        ]
        difference, expanded, value = (np.ravel(x) for x in zip(*found, strict=True))
        both = np.isfinite(difference)
        figures = np.mean(abs(difference[both]) < expanded[both]), np.median(expanded[both] / value[both])
        print(name, both.sum(), *figures)
        return figures

    within, expanded = agreement("thermal_expansion")
    assert within >= 0.8 and expanded < 0.16
    assert agreement("isothermal_compressibility")[0] >= 0.88
