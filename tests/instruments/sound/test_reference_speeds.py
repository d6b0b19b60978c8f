"""What a calibration compares its records with."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cells
import sonotherm as so
from cells import errors, run
from projects import evaluate, states, write_csv
from reference_data import reference_file
from sonotherm.instruments.sound.cell import Timed
from sonotherm.instruments.sound.reference_speeds import reference_speeds
from sonotherm.uncertainty.core import Uncertain


def test_any_fluid_serves_but_has_no_uncertainty_of_ours(tmp_path):
    result = run(tmp_path, "w", calibration={"fluid": "Toluene"})
    assert "state it under calibration.speed_of_sound" in result.said("warning")
    assert not any("IAPWS" in name for name in so.read_budget(result["calibration"], "path_length"))
    sample = {"name": "Toluene", "purity": "99.8 %"}
    result = run(tmp_path, "w", calibration={"fluid": "Toluene", "speed_of_sound": "0.1 %"}, sample=sample)
    budget = so.read_budget(result["calibration"], "path_length")
    assert budget["calibration: reference speed"] / cells.PATH == approx(1e-3, rel=0.15)
    assert budget["calibration: sample's purity"] / cells.PATH == approx(0.002 * 0.1, rel=1e-3)
    assert result.said("warning") == ""
    assert errors(run(tmp_path, fluid="n-Dodecane", cell={"calibration": "w"}), "n-Dodecane")[0].max() < 1e-5


def test_a_table_serves_where_it_reaches(tmp_path):
    folder = cells.simulate(tmp_path, calibration={"table": {"file": "known.csv", "u": "0.02 %"}})
    p, t = states(np.linspace(0.1, 80, 9), np.linspace(280, 350, 6))
    write_csv(folder / "known.csv", "p [MPa],T [K],c [m/s]", p, t, cells.true_speed("Toluene", p, t).round(2))
    result = evaluate(folder)
    found = result["calibration"]
    assert found.path_length.item() == approx(cells.PATH, rel=2e-5)
    assert so.read_budget(found, "path_length")["calibration: reference table"] / cells.PATH == approx(2e-4, rel=0.15)
    assert np.array_equal(found.used, found.pressure < 80e6) and "known.csv has no speed at" in result.said("warning")


def known_water(folder, p, t):
    timed = Timed(None, Uncertain(p), Uncertain(t), None, [])
    return reference_speeds(so.load_campaign(folder), timed, p > 0).speed


def test_the_default_uncertainty_of_water_covers_measured_speeds(tmp_path):
    table = pd.read_csv(reference_file("tables/water_speed_of_sound.csv")).query("source_id <= 7")
    p, t = 1e6 * table.p_MPa.values, table.T_K.values
    speed = known_water(cells.simulate(tmp_path, at=([1], [300]), calibration="water"), p, t)
    deviation = np.abs(table.c_m_s.values - speed.value)
    for region in (t < 290) & (p < 60e6), t > 390, t > 0:
        known = region & np.isfinite(deviation)
        assert np.mean(deviation[known] < speed.expanded()[known]) > 0.9


@pytest.mark.parametrize(("defaults", "u"), [("0.1", 8e-5), ("0.2", np.hypot(8e-5, 0.307 * 6e-4 * 15 / 16.85))])
def test_earlier_defaults_leave_out_the_error_of_cold_water(tmp_path, defaults, u):
    folder = cells.simulate(tmp_path, fluid="Water", at=states([0.1] * 3, [275]), noise=1e-5, calibration="water")
    found = evaluate(folder, defaults=defaults)["calibration"]
    assert found.u_path_length.item() / cells.PATH == approx(u, rel=0.015)
