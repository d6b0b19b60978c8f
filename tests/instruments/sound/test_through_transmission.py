"""One arrival, timed against the trigger or a reference channel."""

import numpy as np
import pytest
from pytest import approx

import bursts
import cells
from bursts import DT, TIME
from cells import KNOWN_CELL, errors, is_alarmed, run
from projects import evaluate, states, write_campaign, write_csv
from sonotherm import Quality
from sonotherm.instruments.sound.echoes.arrival import time_pulse

TRIGGER, RADIUS = {"reference": "trigger"}, {"diffraction": "3 mm"}
ONE_ARRIVAL = {"record": cells.pulse, "faults": {"late": 2e-6, "radius": 3e-3}, "noise": 2e-4}
DRIVE = 3 * np.exp(-TIME / 0.25e-6) * np.sin(2 * np.pi * 4.3e6 * TIME + 1)


@pytest.mark.parametrize("shape", [bursts.gaussian, bursts.hann, bursts.flat_top, bursts.ringing])
@pytest.mark.parametrize("noise", [1e-3, 3e-2])
def test_the_stated_noise_is_the_scatter(shape, noise):
    rng = np.random.default_rng(0)
    true = rng.uniform(10e-6, 14e-6, 100)
    found = [time_pulse(shape(TIME - t) + DRIVE + rng.normal(0, noise, len(TIME)), None, 0.0) for t in true]
    error, u = np.array([x.position for x in found]) - true / DT, np.array([x.u for x in found])
    assert not any(x.quality for x in found) and error.std() / u.mean() == approx(1, abs=0.25)
    assert shape is bursts.ringing or abs(error.mean()) < 0.4 * u.mean()  # which has no middle


@pytest.mark.parametrize(
    ("signal", "gate", "flag"),
    [
        (DRIVE, None, Quality.WEAK),
        (bursts.gaussian(TIME - 12e-6).clip(-0.5, 0.5), None, Quality.CLIPPED),
        (bursts.gaussian(TIME - 12e-6), [8e-6, 12.1e-6], Quality.CUT_BY_GATE),
        (bursts.gaussian(TIME - 12e-6) + 0.7 * bursts.gaussian(TIME - 8e-6), None, Quality.AMBIGUOUS_ECHO),
    ],
)
def test_a_doubtful_arrival_is_flagged(signal, gate, flag):
    noisy = signal + np.random.default_rng(0).normal(0, 1e-3, len(TIME))
    assert time_pulse(noisy, gate and np.divide(gate, DT), 0.0).quality == flag


def test_the_dead_time_is_certain_until_it_is_stated(tmp_path):
    common = {"at": states([0.1, 20, 40, 60, 80, 100], [313.15]), "ultrasound": TRIGGER, **ONE_ARRIVAL}
    assert "State cell.delay_offset" in run(tmp_path, cell=KNOWN_CELL, **common).said("warning")
    result = run(tmp_path, cell=KNOWN_CELL | RADIUS | {"delay_offset": "2 us"}, present=True, **common)
    error, expanded = errors(result)
    assert error.max() < 5e-5 and (error < expanded).all() and not is_alarmed(result)
    assert "from the trigger to the centre" in " ".join(result.pages)


def test_a_calibration_finds_the_dead_time(tmp_path):
    common = {"ultrasound": TRIGGER | {"gates": ["10 us", "25 us"]}, **ONE_ARRIVAL}
    cell = cells.COEFFICIENTS | RADIUS
    water = run(tmp_path, "w", "Water", cells.WATER_STATES, calibration={"delay_offset": "fit"}, cell=cell, **common)
    assert water["calibration"].delay_offset.item() == approx(2e-6, abs=2e-9) and water.said("warning") == ""
    error, expanded = errors(run(tmp_path, cell={"calibration": "w"} | RADIUS, **common))
    assert error.max() < 1e-4 and (error < expanded).all()
    assert "same ultrasound.reference" in run(tmp_path, cell={"calibration": "w"}).said("warning")


def test_a_reference_channel_takes_out_the_triggers_jitter(tmp_path):
    rng, delays = np.random.default_rng(0), [11.111e-6, 13.579e-6, 12e-6]
    folder = write_campaign(tmp_path, ultrasound={"records": "r.csv", "channel": "received", "reference": "sent"})
    for number, delay in enumerate(delays):
        age = TIME - rng.uniform(2e-6, 3e-6)
        sent, received = bursts.flat_top(age).clip(-0.8, 0.8), -0.1 * bursts.gaussian(age - delay)
        header = f"time [s],{'sent' if number < 2 else 'other'} [V],received [V]"
        write_csv(folder / f"{number}.csv", header, TIME, sent, received + rng.normal(0, 1e-5, len(TIME)))
    write_csv(folder / "r.csv", "file,p [MPa],T [K]", ["0.csv", "1.csv", "2.csv"], [1, 2, 3], [300] * 3)
    found = evaluate(folder)["points/time_of_flight"]
    assert found.time_of_flight.values[:2] == approx(delays[:2], abs=1e-9)  # the clipped pulse aliases
    assert (
        found.quality.values.tolist() == [0, 0, Quality.UNREADABLE] and "no channel 'sent'" in found.problem.values[2]
    )


def test_shots_keep_their_own_times(tmp_path):
    true = 12e-6 + np.random.default_rng(0).normal(0, 40e-9, 16)
    folder = write_campaign(tmp_path, ultrasound={"records": "r.csv", "sample_rate": "62.5 MHz", **TRIGGER})
    np.save(folder / "shots.npy", bursts.records(0 * true, ratio=0, noise=1e-3, first=true[:, None]))
    write_csv(folder / "r.csv", "file,p [MPa],T [K]", ["shots.npy"], [1], [300])
    found = evaluate(folder)["points/time_of_flight"]
    assert found.time_of_flight.item() == approx(true.mean(), abs=0.2e-9)
    assert found.u_time_of_flight.item() == approx(true.std(ddof=1) / 4, rel=0.02)
