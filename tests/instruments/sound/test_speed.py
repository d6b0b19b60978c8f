import numpy as np
import pytest
from pytest import approx

import bursts
from projects import evaluate, model_speed, states, write_campaign, write_records
from samples import CELL, ULTRASOUND


def test_bad_records_are_listed_and_left_out(tmp_path):
    p, t = states(np.linspace(0.1, 100, 12), [300])
    folder = write_campaign(tmp_path, ultrasound=ULTRASOUND, cell=CELL)
    signals = bursts.records(0.025 / model_speed(p, t), noise=1e-3)
    signals[2] = signals[2].clip(-0.5, 0.5)
    signals[6] = 0
    write_records(folder, p, t, signals)
    (folder / "w/4.csv").unlink()
    result = evaluate(folder, present=True)
    assert np.flatnonzero(result["points/time_of_flight"].quality).tolist() == [2, 4, 6]
    assert np.flatnonzero(result["fits/speed_of_sound"].used == 0).tolist() == [2, 4, 6]
    grid = result["properties"]
    assert grid.speed_of_sound.values[0] == approx(model_speed(grid.pressure.values / 1e6, 300), rel=1e-5)
    for words in ("w/2.csv", "w/4.csv: the file does not exist", "w/6.csv"):
        assert words in result.pages[0]


@pytest.mark.parametrize(
    "ultrasound", [{"gates": [["53 us", "56 us"], ["62 us", "75 us"]]}, {}], ids=["gated", "automatic"]
)
def test_changing_path_and_a_record_that_starts_late(tmp_path, ultrasound):
    change = {
        "thermal_expansion": "16e-6 1/K",
        "reference_temperature": "20 degC",
        "linear_compressibility": "2e-6 1/MPa",
    }
    folder = write_campaign(tmp_path, ultrasound={"records": "records.csv"} | ultrasound, cell=CELL | change)
    write_records(folder, [500.101325], [393.15], bursts.records(12.5e-6), start=50e-6)
    result = evaluate(folder, present=True)
    assert result["points/speed_of_sound"].speed_of_sound.item() == approx(2000 * (1 + 0.0016 - 0.001), rel=1e-7)
    assert "is not fitted" in result.pages[0]
