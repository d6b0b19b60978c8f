import shutil
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import simulate_soybean_oil as kuo
import simulate_water_calibration as cell
import sonotherm as so
from projects import assert_follows_cf, evaluate, write_campaign, write_csv
from reference_data import REPOSITORY
from sonotherm.instruments.absorption.points import measure_absorption
from sonotherm.instruments.absorption.relaxation import evaluate_relaxation
from sonotherm.instruments.absorption.sweep_points import read_sweep
from sonotherm.uncertainty.coverage import Coverage

# Recomputed from Kuo's Eq. 20 for τ = 1e-7 s, E = 0.1135 and v₀ = 1500 m/s.
FREQUENCY, VELOCITY, ABSORPTION = [0.5e6, 2e6, 18e6], [1508.211, 1552.798, 1582.259], [33.451, 209.088, 319.853]


def covers(found, name, true):
    return np.all(np.abs(found[name].values - true) <= found[f"expanded_u_{name}"].values)


def test_the_table_of_kuos_model():
    absorption, velocity = so.maxwell_wave(FREQUENCY, 1500, 1e-7, 0.1135)
    assert (velocity.round(3).tolist(), absorption.round(3).tolist()) == (VELOCITY, ABSORPTION)


def test_heat_conduction_gives_kirchhoffs_absorption_and_vanishes_with_the_conductivity():
    rho, cv, kappa, speed, conductivity, f = 800.0, 1500.0, 1.3, 1300.0, 0.14, 1e7
    modulus = rho * speed**2 / kappa
    absorption, velocity = so.conducting_wave(f, rho, modulus, cv, (kappa - 1) * modulus * cv, conductivity)
    assert absorption == approx(
        2 * np.pi**2 * f**2 * (kappa - 1) * conductivity / (rho * speed**3 * kappa * cv), rel=1e-5
    )
    assert velocity == approx(speed)
    relaxing = rho * 1500**2 * so.relaxing_modulus(FREQUENCY, 1e-7, 0.1135)
    assert np.array(so.conducting_wave(FREQUENCY, rho, relaxing, cv, 0, 0)) == approx(
        np.array([ABSORPTION, VELOCITY]), abs=1e-3
    )


@given(path=st.floats(0.02, 0.1), radius=st.floats(2e-3, 6e-3))
def test_the_diffraction_formula_agrees_with_a_sum_of_spherical_waves(path, radius):
    # The formula is paraxial: it holds for paths of several radii.
    wavenumber = np.array([2 * np.pi / 3e-4 + 0j])
    summed = cell.between_discs(wavenumber, path, radius)[0] * np.exp(1j * wavenumber[0] * path)
    assert so.diffraction_factor(path, 3e-4, radius) == approx(summed, abs=0.006)


def test_the_example_recovers_kuos_parameters(tmp_path):
    result = evaluate(shutil.copytree(REPOSITORY / "raw/soybean_oil", tmp_path / "raw/oil"), present=True)
    points, fit = result["points/absorption"].isel(point=[0, 2, 7]), result["fits/relaxation"]
    assert points.absorption.values == approx(ABSORPTION, rel=0.01)
    assert points.phase_velocity.values == approx(VELOCITY, rel=5e-4)
    assert covers(points, "absorption", ABSORPTION) and covers(points, "phase_velocity", VELOCITY)
    assert fit.relaxations.item() == 1
    for name, true, limit in (
        ("relaxation_time", 1e-7, 0.02),
        ("relaxation_strength", 0.1135, 0.02),
        ("low_frequency_speed", 1500, 5e-4),
    ):
        print(name, fit[name].item() / true - 1, fit[f"expanded_u_{name}"].item() / true)
        assert fit[name].item() == approx(true, rel=limit, abs=0) and covers(fit, name, true)
    assert fit.volume_viscosity.item() == approx(913 * 1500**2 * 0.1135e-7 - 4 / 3 * 0.046, rel=0.01)
    assert fit.stokes_absorption.values[2] == approx(8 * np.pi**2 * 0.046 * 4e12 / (3 * 913 * 1552.8**3), rel=1e-3)
    assert result.said("warning") == "" and "Maxwell's model" in result.pages[0]
    assert_follows_cf(result.files, tmp_path)


def test_two_relaxations_a_decade_apart_are_told_from_one(tmp_path):
    kuo.write_campaign(tmp_path / "raw/c", [(2e-7, 0.04), (2e-8, 0.03)])
    fit = evaluate(tmp_path / "raw/c")["fits/relaxation"]
    assert fit.relaxation_time.values[0] == approx([2e-7, 2e-8], rel=0.02, abs=0)
    assert fit.relaxation_strength.values[0] == approx([0.04, 0.03], rel=0.02)


def test_a_band_far_below_the_relaxation_draws_a_warning(tmp_path):
    kuo.write_campaign(tmp_path / "raw/c", [(5e-11, 0.4)])
    result = evaluate(tmp_path / "raw/c")
    assert "The band cannot determine" in result.said("warning")
    assert result["fits/relaxation"].relaxation_time.isnull().all()


def test_a_sweep_in_water_with_diffraction_a_drive_pulse_and_a_bad_record(tmp_path):
    distances, rng = np.array([10, 12, 15, 19, 24, 30]) * 1e-3, np.random.default_rng(0)
    time = cell.INTERVAL * np.arange(cell.SAMPLES)

    def outcome(**diffraction):
        folder = write_campaign(tmp_path, absorption={"records": "sweep.csv"} | diffraction)
        for number, distance in enumerate(distances):
            record = cell.simulate_record(1500, 2 * distance, rng, absorption=800e-15) + 900 * np.exp(
                -time / 0.2e-6
            ) * np.sin(3e7 * time)
            cell.write_record(folder / f"{number}.csv", record.clip(-50, 50) if number == 2 else record)
        write_csv(
            folder / "sweep.csv",
            "file,p [MPa],T [K],f [MHz],distance [m]",
            [f"{n}.csv" for n in range(6)],
            [0.1] * 6,
            [300] * 6,
            [5] * 6,
            distances,
        )
        return evaluate(folder)

    assert outcome()["points/absorption"].absorption.item() > 25
    result = outcome(diffraction="2.5 mm")
    point = result["points/absorption"]
    assert abs(point.absorption.item() - 20) < point.u_absorption.item() < 1
    assert point.phase_velocity.item() == approx(1500, rel=2e-5)
    assert "diffraction" in so.read_budget(point, "absorption") and "2.csv (clipped)" in result.said("warning")


@pytest.mark.parametrize(
    "echoes", [{"reflection_loss": f"{-20 * np.log10(0.7)} dB"}, {"water": {"file": "water.csv", "T": "20 degC"}}]
)
def test_broadband_absorption_from_two_echoes(tmp_path, echoes):
    settings = {
        "path_length": "25.6 mm",
        "diffraction": {"transducer_radius": "2.5 mm", "first_path": "12.8 mm", "model": "0 %"},
    }
    folder, rng = (
        write_campaign(tmp_path, cell=settings, ultrasound={"records": "r.csv"}, absorption={"echoes": echoes}),
        np.random.default_rng(0),
    )
    cell.write_record(folder / "oil.csv", cell.simulate_record(1450, 0.0256, rng, absorption=1500e-15))
    cell.write_record(
        folder / "water.csv", cell.simulate_record(PropsSI("A", "P", 101325, "T", 293.15, "Water"), 0.0256, rng)
    )
    write_csv(folder / "r.csv", "file,p [MPa],T [K]", ["oil.csv"], [0.1], [293.15])
    points = evaluate(folder)["points/absorption"]
    assert points.sizes["point"] >= 4
    assert np.all(np.abs(points.absorption - 1500e-15 * points.frequency**2) < 3.5 * points.u_absorption)
    assert points.absorption_over_f2.values == approx(1500e-15, rel=0.03, abs=0)
    assert points.phase_velocity.values == approx(1450, rel=5e-5)


def burst_sweep(project, f, cycles, tau, distances=(0.02, 0.03, 0.04, 0.05), listed=None, drive=0.0, reflection=0.0):
    """Tone bursts in records that begin 5 µs before the trigger."""
    folder, rng = write_campaign(project, absorption={"records": "s.csv"}), np.random.default_rng(0)
    ones, time = np.ones(len(distances)), np.arange(8192) / (12 * f) - 5e-6
    bins = np.fft.rfftfreq(len(time), 1 / (12 * f)).clip(1)
    sent = np.sin(2 * np.pi * f * time) * (time > 0) * (time < cycles / f)
    absorption, velocity = so.maxwell_wave(bins, 1500, tau, 0.1135)
    gains, count = [], int((50e-6 + (cycles + 12) / f) * 12 * f)
    for number, distance in enumerate(distances):
        crossing = np.exp(-(absorption + 2j * np.pi * bins / velocity) * distance)
        passed = (crossing + reflection * crossing**3) / (1 + 2j * (bins / f - f / bins)) ** 2
        received = np.fft.irfft(np.fft.rfft(sent) * passed)
        gains.append(np.round(-20 * np.log10(received.max())))
        signal = received * 10 ** (gains[-1] / 20) + drive * sent + rng.normal(0, 3e-3, len(time))
        write_csv(folder / f"{number}.csv", "time [s],signal [V]", time[:count], signal[:count])
    header, names = "file,p [MPa],T [K],f [Hz],distance [m],gain [dB]", [f"{n}.csv" for n in range(len(ones))]
    write_csv(folder / "s.csv", header, names, 0.1 * ones, 300 * ones, f * ones, listed or distances, gains)
    return evaluate(folder)


def test_a_drive_pulse_is_skipped_in_records_that_begin_before_the_trigger(tmp_path):
    result = burst_sweep(tmp_path, 2e6, 20, 1e-9, drive=3)
    absorption, velocity = so.maxwell_wave(2e6, 1500, 1e-9, 0.1135)
    point = result["points/absorption"]
    assert point.absorption.item() == approx(absorption, rel=0.02) and result.said("warning") == ""
    assert point.phase_velocity.item() == approx(velocity, rel=1e-4)


def test_pulses_that_do_not_travel_as_sound_give_no_point(tmp_path):
    result = burst_sweep(tmp_path, 2e6, 5, 1e-9, listed=[0.05, 0.04, 0.03, 0.02])
    assert result["points/absorption"].absorption.isnull().all() and "as sound does" in result.said("warning")


def test_absorption_outlives_a_doubt_about_the_cycles(tmp_path):
    result = burst_sweep(tmp_path, 18e6, 20, 1e-7, distances=[0.02, 0.05])
    point = result["points/absorption"]
    assert point.absorption.item() == approx(so.maxwell_wave(18e6, 1500, 1e-7, 0.1135)[0], rel=0.005)
    assert point.phase_velocity.isnull().all() and "No phase velocity at 18 MHz" in result.said("warning")


def test_a_burst_that_overlaps_its_reflection_draws_a_warning(tmp_path):
    assert "outlasts a round trip" in burst_sweep(tmp_path, 0.5e6, 20, 1e-9, reflection=0.5).said("warning")


def test_a_water_run_must_fit_the_cell(tmp_path):
    echoes = {"water": {"file": "oil.csv", "T": "20 degC"}}
    folder = write_campaign(
        tmp_path, cell={"path_length": "25.6 mm"}, ultrasound={"records": "r.csv"}, absorption={"echoes": echoes}
    )
    cell.write_record(folder / "oil.csv", cell.simulate_record(1400, 0.0256, np.random.default_rng(0)))
    write_csv(folder / "r.csv", "file,p [MPa],T [K]", ["oil.csv"], [0.1], [293.15])
    with pytest.raises(so.InputError, match=r"but the path is 25\.6 mm"):
        evaluate(folder)


SOLID = [{"p": {"from": "50 MPa"}, "reason": "solid"}]


@pytest.fixture(scope="module")
def timed_echo(tmp_path_factory):
    """One record and its time of flight, to stand for any number of records."""
    folder = write_campaign(tmp_path_factory.mktemp("echo"), ultrasound={"records": "r.csv"})
    record = cell.simulate_record(1450, 0.0256, np.random.default_rng(0), absorption=1500e-15)
    cell.write_record(folder / "0.csv", record)
    write_csv(folder / "r.csv", "file,p [MPa],T [K]", ["0.csv"], [0.1], [293.15])
    return folder / "0.csv", evaluate(folder)["points/time_of_flight"]


def echo_points(project, timed_echo, pressures, timing=None, **sections):
    (file, delays), names = timed_echo, [f"{number}.csv" for number in range(len(pressures))]
    folder = write_campaign(
        project,
        cell={"path_length": "25.6 mm", "time_of_flight": timing or {}},
        ultrasound={"records": "r.csv"},
        absorption={"echoes": {"reflection_loss": "3.098 dB"}, "model": "maxwell", "relaxations": 1},
        **sections,
    )
    for name in names:
        shutil.copy(file, folder / name)
    write_csv(folder / "r.csv", "file,p [MPa],T [K]", names, pressures, [293.15] * len(names))
    delays = delays.isel(record=[0] * len(names))
    delays = delays.assign(file=("record", names), pressure=("record", 1e6 * np.array(pressures)))
    campaign = so.load_campaign(folder)
    return campaign, measure_absorption(campaign, {"points/time_of_flight": delays}, Coverage())


def test_excluded_ranges_apply_to_echoes(tmp_path, timed_echo):
    _, points = echo_points(tmp_path, timed_echo, [0.1, 80], exclude=SOLID)
    assert points.pressure.values == approx(1e5)
    assert "(solid) leaves out 1 absorption record: 1.csv" in points.findings


def test_excluded_ranges_apply_to_a_sweep(tmp_path):
    def read(*pressures):
        folder = write_campaign(tmp_path, absorption={"records": "s.csv"}, exclude=SOLID)
        header = "file,p [MPa],T [K],f [MHz],distance [mm]"
        write_csv(folder / "s.csv", header, ["a.csv", "b.csv"], pressures, [300] * 2, [5] * 2, [10, 20])
        return read_sweep(so.load_campaign(folder))

    sweep = read(80, 0.1)
    assert [Path(file.path).name for file in sweep.files] == ["b.csv"] and sweep.distance == approx([0.02])
    assert "(solid) leaves out 1 absorption record: a.csv" in sweep.findings[0].text
    with pytest.raises(so.InputError, match="exclude: this leaves no record"):
        read(80, 80)


@pytest.mark.parametrize("records", [1, 4])
def test_a_records_timing_error_averages_down_over_records_only(tmp_path, timed_echo, records):
    campaign, points = echo_points(tmp_path, timed_echo, [0.1] * records, {"u_random": "5 ns"})
    fit = evaluate_relaxation(campaign, {"points/absorption": points}, Coverage())
    budget = so.read_budget(fit, "low_frequency_speed")
    (timing,) = (u.item() for name, u in budget.items() if name.startswith("time of flight, random"))
    assert timing == approx(1450**2 / 0.0256 * 5e-9 / np.sqrt(records), rel=0.02)
