"""Measured files, unedited, through `snakemake` to the report."""

import numpy as np
import pytest
from pytest import approx

from projects import Outcome, assert_follows_cf, command, write_campaign, write_csv
from reference_data import reference_file


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    files = [reference_file(f"waveforms/sonicpy/4000psi-300K_+{name}.csv") for name in ("27MHz_009", "33MHz_011")]
    water = reference_file("tables/water_speed_of_sound.csv")
    project = tmp_path_factory.mktemp("real")
    command("sonotherm", "init", project, "--empty")
    ultrasound = {
        "records": "records.csv",
        "gates": [["3.95 us", "4.25 us"], ["4.73 us", "5.03 us"]],
        "polarity": "inverted",
    }
    folder = write_campaign(project, "sonicpy", simulated=False, ultrasound=ultrasound)
    write_csv(folder / "records.csv", "file,p [psi],T [K]", files, [4000] * 2, [300] * 2)
    table = {"file": str(water), "select": {"source_id": list(range(1, 8))}, "u": "200 ppm"}
    exclude = [{"T": {"to": "277.7 K"}}, {"T": {"from": "354.3 K"}}]
    write_campaign(project, "water", simulated=False, tables={"speed_of_sound": table}, exclude=exclude)
    command("snakemake", "--cores", 2, cwd=project)
    return project / "results"


def test_tektronix_records(results):
    result = Outcome(results / "sonicpy")
    delays = result["points/time_of_flight"]
    assert delays.time_of_flight.values == approx([772.96e-9, 772.42e-9], abs=0.5e-9)
    assert not delays.quality.any()
    assert "2 of 2 records good" in result.pages[0]
    assert "(simulated)" not in result.pages[0]


def test_water(results):
    result = Outcome(results / "water")
    fit = result["fits/speed_of_sound"]
    used = fit.isel(point=fit.used.values == 1)
    assert used.sizes["point"] == 762
    assert np.sqrt(np.mean((used.residual / used.fitted) ** 2)) < 3e-4
    assert not result["points/speed_of_sound"].jump.any()
    assert "762 of 1113 points used" in result.pages[0]


def test_these_files_follow_cf_too(results, tmp_path):
    files = Outcome(results).files
    assert_follows_cf(files, tmp_path)
