"""A project that a release started and ran goes on with today's code, its old Snakefile and results in place."""

import zipfile

import pytest
import xarray as xr

from projects import command
from release.stored import RELEASES, netcdf_results, stored_interface, unpack_project

FIGURE, TABLE = "results/toluene/figures/density.pdf", "results/toluene/tables/properties.csv"
THERMOML, NETCDF = "results/oil/thermoml.xml", "results/oil/fits/heat_capacity.nc"


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def old_project(release, tmp_path):
    return unpack_project(release, tmp_path)


def snakemake(project, *arguments):
    return command("snakemake", "--cores", 1, *arguments, cwd=project)


def archived_results(project):
    """Unlike the folder, the archive holds no file that was merely left over."""
    with zipfile.ZipFile(project / "results/archive.zip") as archive:
        return {name for name in archive.namelist() if name.startswith("results/")}


def names_in(project):
    names = set()
    for path in netcdf_results(project):
        with xr.open_dataset(path, decode_cf=False) as data:
            own = [f"dimension {name}" for name in data.dims] + [f":{name}" for name in data.attrs]
            for name, variable in data.variables.items():
                own += [f"{name}{variable.dims}", *(f"{name}:{attribute}" for attribute in variable.attrs)]
        names |= {f"{path.relative_to(project)} {name}" for name in own}
    return names


def test_the_targets_remain(release, old_project):
    for name in (THERMOML, NETCDF):
        (old_project / name).unlink()
    planned = snakemake(old_project, "--dry-run", *stored_interface(release)["targets"], THERMOML, NETCDF)
    assert THERMOML in planned and NETCDF in planned


def test_every_result_is_still_produced(old_project):
    files, names = archived_results(old_project), names_in(old_project)
    for name in (FIGURE, TABLE, "results/archive.zip", "results/co2/properties.nc"):
        (old_project / name).unlink()

    snakemake(old_project, FIGURE, TABLE)
    assert (old_project / FIGURE).read_bytes().startswith(b"%PDF") and "density" in (old_project / TABLE).read_text()

    # The old Snakefile's own rule comes first, so that it has to ask for the reports.
    (report := old_project / "results/water/report.pdf").unlink()
    snakemake(old_project)
    assert report.exists()
    snakemake(old_project, "archive")
    snakemake(old_project, "data", "--config", "campaigns=co2")

    assert sorted(files - archived_results(old_project)) == []
    assert [name for name in sorted(files) if not (old_project / name).exists()] == []
    assert not list(old_project.glob("results/*/OUT_OF_DATE.txt"))
    # Names only: defaults may change the numbers. `verify` checks those, with the archive's defaults.
    assert sorted(names - names_in(old_project)) == []


def test_the_archive_is_reproduced(release):
    command("sonotherm", "verify", release / "archive.zip", "--cores", 1)
