import shutil

import numpy as np
import pytest
from GTC import ureal
from pytest import approx

import sonotherm as so
from projects import evaluate
from reference_data import REPOSITORY
from samples import coolprop
from simulate_dodecane_viscosity import write_campaign
from sonotherm.instruments.surface_wave.points import surface_wave_points
from sonotherm.project.preflight import check_project


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(REPOSITORY / "raw/dodecane_viscosity", tmp_path / "raw/c")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_the_example_gives_the_viscosity_within_u_with_its_budget_and_figure(folder):
    result = evaluate(folder, present=True)
    grid = result["properties"]
    true = coolprop("V", "n-Dodecane", grid.pressure.values, grid.temperature.values[:, None])
    assert (abs(grid.viscosity - true) < grid.expanded_u_viscosity).all() and not result.said("warning")
    assert {"viscosity of the reference liquid", "density table"} <= so.read_budget(grid, "viscosity").keys()
    assert "The loss that the sample adds" in " ".join(result.pages)

    point = result["points/viscosity"].isel(point=0)
    settings = so.load_campaign(folder).settings.surface_wave
    empty, added = ureal(settings.empty_loss.value, 0.001), point.added_loss.item()
    loss = ureal(empty.x + added, np.hypot(0.002, 0.002 * added))
    ratio = (loss - empty) / (ureal(settings.reference.loss.value, 0.001) - empty)
    by_gtc = ratio**2 * ureal(1, 0.002) * ureal(1, 1e-4) / ureal(1, 5e-4)
    assert (point.u_viscosity / point.viscosity).item() == approx(by_gtc.u / by_gtc.x, rel=0.01)


def test_u_covers_the_truth_over_many_seeds(tmp_path):
    fluid = "Toluene"
    write_campaign(folder := tmp_path / "raw/c", fluid)
    earlier, covered = {"fits/density": evaluate(folder)["fits/density"]}, []
    for seed in range(150):
        write_campaign(folder, fluid, seed, biased=True)
        points = surface_wave_points(so.load_campaign(folder), earlier)
        true = coolprop("V", fluid, points.pressure.value, points.temperature.value)
        covered.append(abs(points.values.value - true) < points.values.expanded())
    assert 0.92 < np.mean(covered) < 0.99


def test_doubtful_points_are_named(folder):
    (folder / "losses.csv").write_text((folder / "losses.csv").read_text() + "50,300,11.5\n300,300,14\n")
    edit(folder / "campaign.yaml", "2 MHz", "900 MHz")
    said = " ".join(check_project(folder)[2])
    assert "'not above empty': losses.csv:58" in said and "'no density': losses.csv:59" in said
    assert "may not be Newtonian at 900 MHz" in said


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("tables:\n", "#", "needs the sample's density"), ("value: 13.", "value: 11.", "not above empty_loss")],
)
def test_faults(folder, old, new, message):
    edit(folder / "campaign.yaml", old, new)
    (fault,) = check_project(folder)[1]
    assert message in str(fault)
