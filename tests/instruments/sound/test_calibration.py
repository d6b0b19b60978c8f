import re
import shutil

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import bursts
import simulate_water_calibration as cell
import sonotherm as so
from projects import assert_follows_cf, command, evaluate, model_speed, states, write_campaign, write_csv, write_records
from reference_data import REPOSITORY
from sonotherm.instruments.sound.continuity import continuous_delays

DIFFRACTION = {"transducer_radius": "2.5 mm", "first_path": "12.8 mm"}


@pytest.fixture
def water(tmp_path):
    return shutil.copytree(REPOSITORY / "raw/water_calibration", tmp_path / "raw/water")


def test_the_calibration_finds_the_path_only_with_the_diffraction_correction(water, tmp_path):
    result = evaluate(water, present=True)
    found = result["calibration"]
    print("path", found.path_length.item() / cell.PATH - 1, found.expanded_u_path_length.item() / cell.PATH)
    assert found.path_length.item() == approx(cell.PATH, rel=1e-4)
    # Over 40 K and 100 MPa, neither coefficient may move the path by 0.002 %.
    assert found.thermal_expansion.item() == approx(16e-6, abs=2e-5 / 40)
    assert found.linear_compressibility.item() == approx(2e-12, abs=2e-5 / 100e6)
    assert so.read_budget(found, "path_length")["calibration: diffraction"] > 0 and result.said("warning") == ""
    assert_follows_cf(result.files, tmp_path)
    as_one_number = so.read_budget(evaluate(water, defaults="0.1")["calibration"], "path_length")
    assert as_one_number["calibration: IAPWS-95"] == approx(8e-5 * cell.PATH, rel=1e-3)
    (water / "campaign.yaml").write_text(re.sub(r"cell:\n( .*\n)+", "", cell.CAMPAIGN))
    assert evaluate(water)["calibration"].path_length.item() / cell.PATH - 1 < -2e-4


@pytest.mark.slow
def test_a_campaign_inherits_the_calibration_and_reruns_with_it(water, tmp_path):
    folder = write_campaign(
        tmp_path, cell={"calibration": "water", "diffraction": DIFFRACTION}, ultrasound={"records": "r.csv"}
    )
    cell.write_record(folder / "oil.csv", cell.simulate_record(1750, cell.true_path(80, 35), np.random.default_rng(0)))
    write_csv(folder / "r.csv", "file,p [MPa],T [degC]", ["oil.csv"], [80], [35])
    constant = cell.CAMPAIGN.replace(
        "\ncalibration: water", "\ncalibration: {per_100_MPa: {u: 0.04 %, varies_over: none}}"
    )
    (water / "campaign.yaml").write_text(constant)
    target = "results/c/points/speed_of_sound.nc"
    command("sonotherm", "run", tmp_path, target, "--config", "campaigns=c")
    speed = so.read_uncertain(tmp_path / target, "speed_of_sound")
    assert speed.value == approx(1750, rel=2e-5)
    assert speed.budget["calibration: IAPWS-95 under pressure"] == approx(1750 * 4e-4 * 0.8, rel=0.01)
    (water / "campaign.yaml").write_text(constant.replace("u: 0.01 K", "u: 0.03 K"))
    planned = command("sonotherm", "run", tmp_path, target, "--dry-run")
    assert re.findall(r"^rule (\w+):", planned, re.MULTILINE) == ["calibration", "points"]


def test_a_missing_calibration_is_named(tmp_path):
    with pytest.raises(so.InputError, match=r"cell\.calibration: no campaign 'absent'"):
        evaluate(write_campaign(tmp_path, cell={"calibration": "../absent"}, ultrasound={"records": "r.csv"}))


P, T = states(np.linspace(0.1, 100, 14), [300])
TRUE = 0.025 / model_speed(P, T)


def timed(tmp_path, signals, pins=None, present=False):
    ultrasound = {"records": "records.csv", "gates": [["2.5 us", "6 us"], ["12 us", "25 us"]]}
    folder = write_campaign(tmp_path, ultrasound=ultrasound, cell={"path_length": {"value": "25 mm", "u": "0.1 %"}})
    write_records(folder, P, T, signals)
    if pins:
        header = ",".join(["file,p [MPa],T [K]", *pins])
        write_csv(folder / "records.csv", header, [f"w/{i}.csv" for i in range(len(P))], P, T, *pins.values())
    return evaluate(folder, present=present)


def with_late_envelope(row, cycles):
    """The second echo's envelope is displaced against its carrier, as strong dispersion does."""
    signals, age = bursts.records(TRUE, noise=1e-3), bursts.TIME - 4e-6 - TRUE[row]
    signals[row] += 0.5 * (
        np.exp(-0.5 * (age * 5e6 - cycles) ** 2) * np.sin(2 * np.pi * 5e6 * age) - bursts.gaussian(age)
    )
    return signals


@pytest.mark.parametrize("cycles", [1, 0.5, -1])
def test_neighbours_repair_a_skipped_or_doubtful_cycle(tmp_path, cycles):
    result = timed(tmp_path, with_late_envelope(6, cycles), present=cycles == 1)
    delays = result["points/time_of_flight"]
    assert delays.time_of_flight.values == approx(TRUE, abs=10e-9)
    assert not delays.quality.any() and np.flatnonzero(delays.repair == 4).tolist() == [6]
    assert "settled by 'continuity': w/6.csv" in result.said("note")
    if cycles == 1:
        assert "continuity (-1 cycles)" in " ".join(result.pages) and "All records in the order" in " ".join(
            result.pages
        )


@pytest.mark.parametrize("first", [8, 13])
def test_a_transition_of_exactly_one_cycle_is_not_repaired_away(tmp_path, first):
    true = TRUE - 200e-9 * (np.arange(len(P)) >= first)
    result = timed(tmp_path, bursts.records(true, noise=1e-3))
    assert result["points/time_of_flight"].time_of_flight.values == approx(true, abs=1e-9)
    assert "jumps off its surface" in result.said("warning")


def test_a_user_can_pin_a_cycle_and_gates(tmp_path):
    signals, blank = with_late_envelope(13, 1), [""] * 14
    signals[0] += 0.8 * bursts.gaussian(bursts.TIME - 13e-6)
    pins = {"near [us]": [*blank[:13], TRUE[13] * 1e6 + 0.04], "gate2_start [us]": [18, *blank[1:]]}
    assert abs(timed(tmp_path, signals)["points/time_of_flight"].time_of_flight.values - TRUE)[[0, 13]].min() > 100e-9
    delays = timed(tmp_path, signals, pins)["points/time_of_flight"]
    assert delays.time_of_flight.values == approx(TRUE, abs=10e-9)
    assert not delays.quality.any() and delays.repair.values[13] == 5


def calibrated(project, p, t, skipped=0):
    """From MPa and °C, with the second echoes late by `skipped` cycles."""
    folder = write_campaign(project, "water", calibration="water", ultrasound={"records": "records.csv"})
    delays = cell.true_path(p, t) / PropsSI("A", "P", p * 1e6, "T", t + 273.15, "Water") + 200e-9 * skipped
    write_records(folder, p, t + 273.15, bursts.records(delays, noise=1e-3))
    return evaluate(folder)


def test_a_calibration_at_one_temperature_states_the_path_there(tmp_path):
    found = calibrated(tmp_path, *states([0.1, 50, 100], [40]))["calibration"]
    true = cell.true_path(0.1, found.attrs["reference_temperature"] - 273.15)
    assert abs(found.path_length.item() - true) < found.expanded_u_path_length.item()


def test_a_cycle_skipped_on_a_whole_isobar_draws_a_warning(tmp_path):
    p, t = states([0.1, 100], [20, 30])
    assert "skipped on a whole isotherm or isobar" in calibrated(tmp_path, p, t, p > 50).said("warning")


def test_a_skipped_cycle_is_named_also_to_the_campaign_that_uses_the_calibration(tmp_path):
    p, t = states([0.1, 25, 50, 75, 100], [25])
    calibrated(tmp_path, p, t, p > 90)
    folder = write_campaign(tmp_path, cell={"calibration": "water"}, ultrasound={"records": "records.csv"})
    write_records(folder, [50], [298.15], bursts.records(TRUE[:1], noise=1e-3))
    assert re.search(r"In the calibration 'water': .* first in w/4\.csv", evaluate(folder).said("warning"))


def test_a_warmer_record_is_not_moved_onto_its_neighbours_curve():
    warmer, good = T + 0.28 * (np.arange(len(P)) == 6), np.ones(len(P), dtype=bool)
    delay = 0.025 / model_speed(P, warmer)
    spacing = np.full(len(P), delay[6] - TRUE[6])
    assert np.isfinite(continuous_delays(P * 1e6, T, delay, spacing, good, ~good)[6])
    assert np.isnan(continuous_delays(P * 1e6, warmer, delay, spacing, good, ~good)).all()


def test_a_nominal_path_exposes_a_cycle_that_all_records_skip(water):
    nominal = "calibration: {nominal_path: 25.3 mm}"
    (water / "campaign.yaml").write_text(re.sub("calibration: water.*", nominal, cell.CAMPAIGN))
    assert "+0.3 mm off calibration.nominal_path" in evaluate(water).said("warning")
