"""Campaigns, results and archives that a release stored open whole."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import sonotherm as so
from release.stored import RELEASES, netcdf_results, unpack_project
from sonotherm.cli import main


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def project(request, tmp_path_factory):
    return unpack_project(request.param, tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="module")
def results(project):
    return {path: xr.load_dataset(path) for path in netcdf_results(project)}


def having(results, prefix):
    found = [(path, data, name) for path, data in results.items() for name in data if f"{prefix}_{name}" in data]
    assert found
    return found


def same(values, rel=1e-9):
    return approx(values, rel=rel, abs=0, nan_ok=True)


def test_the_archive_is_intact_and_can_be_compared(project, capsys):
    archive = str(project / "results/archive.zip")
    assert main(["verify", archive, "--checksums-only"]) == 0
    for results in (archive, str(project)):
        assert main(["compare", results, results]) == 0
        assert "No value moved" in capsys.readouterr().out


def test_the_campaigns_load(project):
    files = list(project.glob("raw/*/campaign.yaml"))
    assert files
    for file in files:
        assert so.load_campaign(file.parent).settings.simulated
    assert main(["check", str(project)]) == 0


def test_values_open_with_their_sources(results):
    for path, data, name in having(results, "components"):
        x = so.read_uncertain(path, name)
        assert x.value == same(data[name].values), (path, name)
        assert x.u == same(data[f"u_{name}"].values), (path, name)
        assert x.dof == same(data[f"dof_{name}"].values), (path, name)
        columns = (data[f"source_{column}"].values for column in ("name", "dof", "distribution", "evaluation"))
        assert {(s.name, s.dof, s.distribution, s.evaluation) for s in x.sources} <= set(zip(*columns, strict=True))


def test_budgets_open_whole(results):
    for path, data, name in having(results, "budget"):
        rows = zip(data["source_name"].values, data[f"budget_{name}"].values, strict=True)
        stored, budget = {source: row for source, row in rows if (row > 0).any()}, so.read_budget(data, name)
        assert budget.keys() == stored.keys(), (path, name)
        for source, row in stored.items():
            np.testing.assert_array_equal(budget[source], row)


def test_surfaces_give_their_fitted_values(results):
    fits = {path: data for path, data in results.items() if "coefficient" in data}
    assert fits
    for path, data in fits.items():
        surface, points = so.read_surface(path), results[path.parents[1] / "points" / path.name]
        used = points["used"].values.astype(bool)
        found = surface.at(points["pressure"].values[used], points["temperature"].values[used])
        assert found.value == same(data["fitted"].values[used]), path
        assert surface.coefficients.u == same(np.sqrt(np.diag(data["covariance"].values))), path
        assert (found.u > 0).all(), path
