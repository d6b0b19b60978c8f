"""What earlier releases wrote must open whole. Never rewrite these files: add a folder for a new format."""

import shutil
import zipfile

import pytest
import xarray as xr
from pytest import approx

import sonotherm as so
from projects import evaluate, model_speed
from reference_data import REPOSITORY
from sonotherm.cli import main
from sonotherm.project.reproduction.differences import compare_results
from sonotherm.project.reproduction.verification import is_reproduced

STORED = REPOSITORY / "tests/stored/format_1"


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    with zipfile.ZipFile(STORED / "archive.zip") as archive:
        archive.extractall(folder)
    return folder


def test_the_archive_opens(unpacked, capsys):
    assert main(["verify", str(STORED / "archive.zip"), "--checksums-only"]) == 0
    assert main(["compare", str(STORED / "archive.zip"), str(unpacked)]) == 0
    assert "No value moved" in capsys.readouterr().out


def test_the_results_open_with_their_sources(unpacked):
    speed = so.read_surface(unpacked / "results/c/fits/speed_of_sound.nc").at(40e6, 295.0)
    assert speed.value == approx(model_speed(40, 295), rel=1e-4) and speed.u == approx(1e-3 * speed.value, rel=0.01)
    for path in (unpacked / "results").rglob("*.nc"):
        dataset = xr.load_dataset(path)
        for name in (name for name in dataset if f"components_{name}" in dataset):
            assert so.read_uncertain(path, name).u == approx(dataset[f"u_{name}"].values, abs=0, rel=1e-9)


def test_the_campaigns_give_the_stored_results(unpacked, tmp_path):
    for folder in shutil.copytree(unpacked / "raw", tmp_path / "raw").iterdir():
        evaluate(folder, defaults="0.1")
    found = compare_results(unpacked, tmp_path)
    assert found.compared > 20 and is_reproduced(found), found
