"""Two campaigns share a calibration, and a third stands alone. The project runs a copy of the software."""

import os
import re
import shutil

import pytest

from projects import command, states, write_campaign, write_small_campaign, write_tables
from reference_data import REPOSITORY

SHOWN = {"figures", "tables", "report"}
SOUND = {"points_speed_of_sound", "fit_speed_of_sound", "properties"} | SHOWN
TIMED = {"echoes_1", "time_of_flight"}


def run(project, *arguments):
    """The steps of each campaign that ran, or would."""
    output = command("snakemake", "--cores", "all", *arguments, cwd=project, PYTHONPATH=str(project / "src"))
    ran = {}
    for campaign, step in re.findall(r"log: results/(\w+)/logs/(\w+)\.log", output):
        ran.setdefault(campaign, set()).add(step)
    return ran


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = tmp_path_factory.mktemp("reruns")
    for name in ("src", "scripts", "workflow", "envs"):
        shutil.copytree(REPOSITORY / name, project / name)
    shutil.copy(REPOSITORY / "Snakefile", project)
    shutil.copytree(REPOSITORY / "raw/water_calibration", project / "raw/water")
    for name in "ab":
        write_small_campaign(project, name, cell={"calibration": "water"}, tables={})
    write_tables(write_campaign(project, "alone", tables={"speed_of_sound": "c.csv"}), *states())
    run(project)
    return project


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("raw/a/campaign.yaml", "sample:", "# a comment\nsample:", {}),
        (
            "raw/water/campaign.yaml",
            "u: 0.01 K",
            "u: 0.03 K",
            {"water": {"validate", "calibration"} | SHOWN, "a": SOUND, "b": SOUND},
        ),
        ("raw/a/campaign.yaml", "points: 4", "points: 5", {"a": {"validate", "properties"} | SHOWN}),
        ("raw/a/records.csv", ",30,", ",31,", {"a": {"validate", "time_of_flight"} | SOUND}),
        ("raw/b/w/3.csv", "[V]", "[mV]", {"b": TIMED | SOUND}),
        (
            "src/sonotherm/report/style.py",
            '"font.size": 9',
            '"font.size": 10',
            {name: {"figures", "report"} for name in ("water", "a", "b", "alone")},
        ),
        (
            "src/sonotherm/surfaces/fit.py",
            "import numpy as np",
            "import numpy as np  # edited",
            {name: SOUND - {"points_speed_of_sound"} for name in ("a", "b", "alone")},
        ),
    ],
    ids=["comment", "calibration", "setting", "pressures", "waveform", "figure style", "library"],
)
def test_a_change_under_an_old_date_reruns_what_depends_on_it(finished, file, old, new, expected):
    path = finished / file
    original = path.read_text()
    assert old in original
    shutil.rmtree(finished / ".snakemake", ignore_errors=True)
    path.write_text(original.replace(old, new))
    os.utime(path, (0, 0))
    try:
        assert run(finished, "--dry-run") == expected
    finally:
        path.write_text(original)
        run(finished, "--touch")
