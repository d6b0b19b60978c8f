"""Delays that are not travel times: warned of when uncorrected, and right when corrected."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import cells
import sonotherm as so
from cells import KNOWN_CELL, errors, is_alarmed, run
from projects import evaluate, states, write_campaign, write_csv
from reference_data import reference_file
from sonotherm.instruments.sound.carrier_line import fit_carriers
from sonotherm.instruments.sound.continuity import continuous_by_carrier
from sonotherm.instruments.sound.points import sound_points
from sonotherm.uncertainty.core import Uncertain

CARRIERS = 2e6, 5e6, 10e6
DIFFRACTION = {"diffraction": {"transducer_radius": "3 mm", "first_path": "10 mm"}}
ONE_ISOTHERM = states([0.1, 20, 40, 60, 80, 100], [313.15])
FIT = {"phase_shift": "fit"}


def assert_right(result, fluid="Toluene"):
    error, expanded = errors(result, fluid)
    assert error.max() < 1e-4 and (error < expanded).all()
    assert not is_alarmed(result)


@pytest.mark.parametrize(("fluid", "carriers", "noise"), [("Toluene", [5e6], 1e-3), ("Ethanol", CARRIERS, 1e-2)])
def test_a_clean_campaign_draws_no_warning(tmp_path, fluid, carriers, noise):
    result = run(tmp_path, fluid=fluid, at=ONE_ISOTHERM, carriers=carriers, noise=noise, cell=KNOWN_CELL)
    assert not is_alarmed(result)


def test_a_phase_shift_is_named_and_fitted_without_timing_again(tmp_path):
    faulty = {"carriers": CARRIERS, "faults": {"degrees": 20}, "jitter": 0.2, "cell": KNOWN_CELL}
    result = run(tmp_path, **faulty)
    assert errors(result)[0].max() > 2e-3
    named = re.search(r"depends on the carrier, as from a phase shift of (\S+)°", result.said("warning"))
    assert float(named[1]) == approx(20, abs=0.2)
    assert "up to 0.24 %" in result.said("warning") and "points scatter" in result.said("warning")
    stamps = [result.folder / f".state/{step}.json" for step in ("echoes_1", "time_of_flight")]
    before = [json.loads(stamp.read_text()) for stamp in stamps]
    faulty["cell"] = KNOWN_CELL | {"delay_offset": "none"}
    result = run(tmp_path, **faulty, ultrasound=FIT)
    assert [json.loads(stamp.read_text()) for stamp in stamps] == before
    assert_right(result)
    assert np.degrees(result["fits/phase_shift"].phase_shift.item()) == approx(20, abs=0.2)


@pytest.mark.parametrize(
    ("true", "polarity", "stated"),
    [(-35, "same", "-35°"), (200, "inverted", "20 deg"), (200, "inverted", "200 deg"), (20, "auto", "380 deg")],
)
def test_a_stated_phase_shift_holds_up_to_polarity_and_cycles(tmp_path, true, polarity, stated):
    ultrasound = {"polarity": polarity, "phase_shift": {"value": stated, "u": "0.2 deg"}}
    faults = {"degrees": true, "width": 0.35}
    assert_right(
        run(
            tmp_path,
            at=ONE_ISOTHERM,
            carriers=[2e6],
            faults=faults,
            cell=KNOWN_CELL | {"diffraction": "none"},
            ultrasound=ultrasound,
        )
    )


@pytest.mark.parametrize(("ultrasound", "lead"), [({}, "20"), ({"phase_shift": "-20 deg"}, "40")])
def test_the_echoes_show_a_phase_shift_at_one_carrier(tmp_path, ultrasound, lead):
    result = run(tmp_path, at=ONE_ISOTHERM, faults={"degrees": 20}, noise=1e-5, cell=KNOWN_CELL, ultrasound=ultrasound)
    assert f"leads its envelope by {lead}.0°" in result.said("warning")


def test_the_choice_of_band_covers_a_line_that_curves(tmp_path):
    faults = {"degrees": lambda f: 20 + 10 * 2e6 / f}
    result = run(tmp_path, at=ONE_ISOTHERM, carriers=CARRIERS, faults=faults, cell=KNOWN_CELL, ultrasound=FIT)
    error, expanded = errors(result)
    assert error.max() > 2e-4 and (error < expanded).all()


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(-80, 80), st.integers(-1, 1), st.integers(0, 14), st.sampled_from([-1, -0.5, 0.5, 1, 2]))
def test_skipped_cycles_leave_the_line_as_it_is(degrees, of_all, row, skipped):
    f, p = np.tile([3e6, 4.1e6, 5e6, 7.3e6, 10e6], 3), np.repeat([1e5, 5e7, 1e8], 5)
    cycles = np.where(np.arange(15) == row, skipped, 0.0)
    delay = Uncertain(15e-6 - 3e-14 * p + (of_all + cycles - degrees / 360) / f)
    line = fit_carriers(p, 0 * p + 300, delay, f, f > 0, step=0.5)
    assert line.cycles == approx(-cycles) and np.degrees(line.phase.value) == approx(degrees - 360 * of_all, abs=1e-5)


def test_continuity_follows_each_carrier():
    p, f = np.repeat(np.linspace(1, 100, 12), 3), np.tile(CARRIERS, 12)
    true = 0.02 / cells.true_speed("Toluene", p, 0 * p + 300) - 60 / 360 / f
    skipped, good = np.arange(36) == 17, f > 0
    expected = continuous_by_carrier(1e6 * p, 0 * p + 300, true + skipped / f, 1 / f, good, ~good)
    assert np.array_equal(np.isfinite(expected), skipped) and expected[17] == approx(true[17], abs=1e-12)


def test_a_real_sweep_gives_its_intercept_without_a_path(tmp_path):
    file, carriers = (
        reference_file("waveforms/sonicpy/sonicpy_4000psi_sweep.csv"),
        [6, 9, 18, 20, 21, 24, 25, 27, 30, 33, 36, 39, 42],
    )
    ultrasound = {"records": "r.csv", "gates": [["3.95 us", "4.25 us"], ["4.73 us", "5.03 us"]], "polarity": "inverted"}
    folder, count = write_campaign(tmp_path, simulated=False, ultrasound=ultrasound | FIT), len(carriers)
    for heading in "remark", "f [MHz]":
        columns = [file] * count, [f"{f}MHz" for f in carriers], [4000] * count, [300] * count, carriers
        write_csv(folder / "r.csv", f"file,channel,p [psi],T [K],{heading}", *columns)
        result = evaluate(folder, present=heading != "remark")
        intercept, expanded = (
            1e9 * result["fits/phase_shift"][x].item() for x in ("intercept", "expanded_u_intercept")
        )
        assert intercept - expanded < 768.5 and intercept + expanded > 769.8 and expanded < 6
    assert "for 6 MHz" in result.said("warning") and "The intercepts of the delays" in " ".join(result.pages)


@pytest.mark.parametrize(("fluid", "width"), [("Methanol", 0.35)])
def test_diffraction_is_warned_of_and_corrected(tmp_path, fluid, width):
    faulty = {"fluid": fluid, "at": ONE_ISOTHERM, "carriers": [2e6], "faults": {"radius": 3e-3, "width": width}}
    result = run(tmp_path, **faulty, cell=KNOWN_CELL)
    assert errors(result, fluid)[0].max() > 1e-3 and "radius under cell.diffraction" in result.said("warning")
    assert_right(run(tmp_path, **faulty, cell=KNOWN_CELL | DIFFRACTION), fluid)


def test_a_low_carrier_draws_a_warning_until_diffraction_is_declared_absent(tmp_path):
    plane = {"at": ONE_ISOTHERM, "carriers": [2e6]}
    assert "Diffraction is not corrected" in run(tmp_path, **plane, cell=KNOWN_CELL).said("warning")
    assert not is_alarmed(run(tmp_path, **plane, cell=KNOWN_CELL | {"diffraction": "none"}))


def calibrated(project, calibration, cell=None, ultrasound=None, of_water=None, **faulty):
    """The results of a calibration with water, and of toluene after it."""
    cell, faulty = cell or {}, faulty | {"ultrasound": ultrasound or {}}
    water = run(
        project, "w", "Water", cells.WATER_STATES, calibration=calibration, cell=cell | (of_water or {}), **faulty
    )
    return water["calibration"], run(project, cell={"calibration": "w"} | cell, **faulty)


def test_a_dead_time_shows_in_the_calibration_and_is_passed_on(tmp_path):
    _, result = calibrated(tmp_path, "water", faults={"late": 50e-9})
    assert errors(result)[0].max() == approx(1e-3, rel=0.1)
    assert "calibration.delay_offset to fit" in result.said("warning")
    found, result = calibrated(tmp_path, {"delay_offset": "fit"}, faults={"late": 50e-9})
    assert_right(result)
    noise = so.read_budget(found, "delay_offset")["calibration: waveform noise (path fit)"].item()
    assert noise < 5e-9 and found.delay_offset.item() == approx(50e-9, abs=3 * noise)
    assert "cannot separate" in result.said("warning")
    # The errors of path and offset cancel near the calibration's speeds.
    assert errors(result)[1].min() < 0.1 * found.expanded_u_path_length.item() / cells.PATH
    restated = run(tmp_path, at=ONE_ISOTHERM, cell={"calibration": "w", "delay_offset": "20 ns"})
    assert "cell.delay_offset is 20 ns, but the calibration" in restated.said("warning")


def test_a_calibration_corrects_diffraction_and_a_phase_shift_together(tmp_path):
    faults = {"degrees": 20, "radius": 3e-3, "late": 50e-9}
    stated = {"delay_offset": {"value": "50 ns", "u": "1 ns"}}
    found, result = calibrated(tmp_path, "water", DIFFRACTION, FIT, stated, carriers=CARRIERS, faults=faults)
    assert found.path_length.item() == approx(cells.PATH, rel=3e-5)
    assert_right(result)
    forgotten = run(tmp_path, at=ONE_ISOTHERM, faults=faults, cell={"calibration": "w"} | DIFFRACTION)
    assert "corrects for a phase shift, of 20" in forgotten.said("warning")


def test_a_calibration_of_the_first_release_still_serves(tmp_path):
    water = run(tmp_path, "w", "Water", ONE_ISOTHERM, calibration="water")["calibration"]
    kept = "simulated", "findings", "diffraction_corrected", "reference_pressure", "reference_temperature"
    water.attrs = {name: water.attrs[name] for name in kept}
    result = run(tmp_path, at=ONE_ISOTHERM, cell={"calibration": "w"})
    earlier = {"points/time_of_flight": result["points/time_of_flight"], "../w/calibration": water}
    points = sound_points(so.load_campaign(tmp_path / "raw/c"), earlier)
    assert points.values.value == approx(cells.true_speed("Toluene", *ONE_ISOTHERM), rel=2e-5)
    assert all(finding.severity == "note" for finding in points.findings)


def test_the_phase_velocity_from_echoes_is_corrected_too(tmp_path):
    result = run(
        tmp_path,
        at=([0.1], [300.0]),
        faults={"degrees": 20, "late": 50e-9},
        cell=KNOWN_CELL | {"delay_offset": "50 ns"},
        ultrasound={"phase_shift": "20 deg"},
        absorption={"echoes": {"reflection_loss": "4.437 dB"}},
    )
    assert result["points/absorption"].phase_velocity.values == approx(cells.true_speed("Toluene", 0.1, 300), rel=3e-5)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"ultrasound": FIT}, "no state has good records at two carriers"),
        ({"ultrasound": {"phase_shift": 20}}, "the unit is missing. Use a unit such as deg"),
        ({"ultrasound": {"phase_shift": {"value": "20 deg", "uu": "1 deg"}}}, "'uu' is not a known key"),
        ({"ultrasound": FIT | {"reference": "trigger"}}, "no phase shift moves"),
        ({"ultrasound": {"gates": [["1 us", "5 us"]]}}, "for one arrival set reference"),
        ({"cell": KNOWN_CELL | {"delay_offset": "50 us"}}, "exceeds the delay"),
        ({"cell": {"diffraction": "3 mm"}}, "first_path is required"),
        ({"calibration": {"delay_offset": "fit"}, "cell": {"delay_offset": "1 ns"}}, "both fitted and stated"),
        ({"calibration": {"delay_offset": "fit"}, "fluid": "Water"}, "varies too little"),
        ({"calibration": "Tolune"}, "CoolProp has no fluid 'Tolune'"),
    ],
)
def test_faulty_settings_are_explained(tmp_path, sections, message):
    with pytest.raises(so.InputError, match=message):
        run(tmp_path, at=states([0.1] * 4, [300]), **sections)
