"""The stored releases."""

import json
import os
import shutil
import zipfile

from reference_data import REPOSITORY

RELEASES = sorted((REPOSITORY / "tests/stored").glob("release_*"))
LONG_AGO = 1_700_000_000


def stored_interface(release):
    return json.loads((release / "interface.json").read_text(encoding="utf-8"))


def unpack_project(release, folder):
    """As the release left it. To save space, project.zip holds only what the archive lacks."""
    with zipfile.ZipFile(release / "archive.zip") as archive:
        archive.extractall(folder, [name for name in archive.namelist() if name.startswith(("raw/", "results/"))])
    with zipfile.ZipFile(release / "project.zip") as rest:
        rest.extractall(folder)
    shutil.copyfile(release / "archive.zip", folder / "results/archive.zip")
    # Or the order of unpacking would decide what Snakemake runs again.
    for path in folder.rglob("*"):
        os.utime(path, (LONG_AGO, LONG_AGO))
    return folder


def netcdf_results(project):
    return sorted(path for path in (project / "results").rglob("*.nc") if path.parent.name != ".state")
