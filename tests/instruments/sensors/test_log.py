from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import bursts
import sonotherm as so
from projects import evaluate, model_speed, write_campaign, write_csv, write_records
from sonotherm.instruments.sensors.log import Trace
from sonotherm.instruments.tables.points import table_points

SECONDS = np.arange(0, 1201, 10)
START = datetime(2025, 3, 13, 23, 50)  # so the log passes midnight
ISO, ELAPSED = "%Y-%m-%dT%H:%M:%S", ""


def written(seconds, form, start=START):
    return [(start + timedelta(seconds=int(s))).strftime(form) if form else s for s in seconds]


def logged(tmp_path, log=ISO, listed=ISO, at=(305, 900), seconds=SECONDS, start=START, list_start=None, **settings):
    """The pressure rises by 0.01 MPa a second, and the temperature by 1 mK."""
    folder = write_campaign(tmp_path, sensors={"log": {"file": "log.csv", **settings}}, tables={"density": "rho.csv"})
    first, own = ("time" if form else "time [s]" for form in (log, listed))
    write_csv(
        folder / "log.csv",
        f"{first},p [MPa],T [K]",
        written(seconds, log, start),
        1 + seconds / 100,
        300 + seconds / 1e3,
    )
    write_csv(folder / "rho.csv", f"{own},density [kg/m3]", written(at, listed, list_start or start), [900] * len(at))
    return folder


def points_of(folder):
    return table_points(so.load_campaign(folder), "density")


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"log": ELAPSED, "listed": ELAPSED},
        {"log": "%H:%M:%S", "listed": "%I:%M:%S %p"},
        {"listed": "%H:%M:%S"},
        {"log": "%d.%m.%Y %H:%M:%S", "listed": "%m/%d/%Y %H:%M:%S"},
        {"log": "%m/%d/%Y %H:%M:%S", "start": datetime(2025, 3, 4, 8), "date_order": "month_first"},
        {"log": ISO + "Z", "listed": ISO + "+05:30", "list_start": START + timedelta(hours=5.5)},
        {"log": ISO + "Z", "list_start": START + timedelta(hours=1), "time_zone": "Europe/Berlin"},
        {"log": ISO + "Z", "listed": "%H:%M:%S", "list_start": START + timedelta(hours=1), "time_zone": "+01:00"},
    ],
)
def test_rows_are_matched_by_time(tmp_path, case):
    points = points_of(logged(tmp_path, **case))
    assert points.pressure.value == approx([4.05e6, 10e6]) and points.temperature.value == approx([300.305, 300.9])
    assert points.pressure.u_random == approx(0.1e6 / 12**0.5)  # a ramp, over one interval
    assert all(finding.severity == "note" for finding in points.findings)


@pytest.mark.parametrize("log", [ELAPSED, "%H:%M:%S"])
def test_a_start_gives_dates_to_a_log_without_them(tmp_path, log):
    folder = logged(tmp_path, log)
    with pytest.raises(so.InputError, match=r"it has dates, but log\.csv has .* times"):
        points_of(folder)
    sensors = {"log": {"file": "log.csv", "start": str(START), "duration": "1 min"}}
    pressure = points_of(write_campaign(tmp_path, sensors=sensors, tables={"density": "rho.csv"})).pressure
    assert pressure.value == approx([4.05e6, 10e6]) and pressure.u == approx(0.6e6 / 12**0.5)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"log": "%d/%m/%Y %H:%M:%S", "start": datetime(2025, 3, 4, 8)}, "may start with the day or with the month"),
        ({"log": ISO + "Z"}, "only one has a time zone"),
        ({"listed": "%H:%M:%S", "seconds": SECONDS * 100}, "on several days"),
        ({"seconds": SECONDS[::-1]}, "line 3: the time runs backwards"),
        ({"at": [5000]}, "at none of its times"),
        ({"listed": "%H.%M"}, "is not a time"),
        ({"time_zone": "Mars"}, "not a time zone"),
    ],
)
def test_what_cannot_be_matched_is_refused(tmp_path, case, message):
    with pytest.raises(so.InputError, match=message):
        points_of(logged(tmp_path, **case))


def test_a_log_through_the_end_of_summer_time(tmp_path):
    folder = logged(tmp_path, listed=ISO + "Z", at=[0], start=datetime(2025, 10, 26, 1, 15), time_zone="Europe/Berlin")
    clock = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    write_csv(folder / "log.csv", "Date,Time,p [MPa],T [K]", ["26.10.2025"] * 6, clock, range(6), [300] * 6)
    assert points_of(folder).pressure.value == approx(3.5e6)


def test_a_list_that_contradicts_the_log_is_named(tmp_path):
    folder = logged(tmp_path, ELAPSED, ELAPSED)
    write_csv(folder / "rho.csv", "time [min],p [MPa],density [kg/m3]", [5, 15], [4, 20], [900, 900])
    points = points_of(folder)
    assert points.pressure.value == approx([4e6, 10e6])
    assert any("differs from the list's by up to 10 MPa, at line 3" in finding.text for finding in points.findings)


def test_records_in_a_gap_or_outside_the_log_are_left_out_and_logged_values_are_corrected(tmp_path):
    sensors = {"log": "log.csv", "pressure": {"correction": "gauge.csv"}}
    cell = {"path_length": {"value": "25 mm", "u": "0.1 %"}}
    folder = write_campaign(tmp_path, sensors=sensors, cell=cell, ultrasound={"records": "records.csv"})
    at, seconds = np.array([100, 200, 300, 400, 550, 700, 800, 1300]), SECONDS[np.abs(SECONDS - 550) > 30]
    write_csv(folder / "gauge.csv", "reading [mV],reference [MPa],u [MPa]", [0, 30], [0, 150], [0.01, 0.01])
    write_csv(folder / "log.csv", "time [s],p [mV],T [degC]", seconds, seconds / 50, [26.85] * len(seconds))
    write_records(folder, at, at, bursts.records(0.025 / model_speed(at / 10, 300), noise=1e-3))
    write_csv(folder / "records.csv", "file,time [s]", [f"w/{n}.csv" for n in range(8)], at)
    result = evaluate(folder)
    points, said = result["points/speed_of_sound"], result.said("warning")
    assert points.pressure.values == approx(1e5 * np.delete(at, [4, 7]))
    assert "in a gap of the log log.csv: w/4.csv" in said and "outside the times of the log log.csv: w/7.csv" in said
    drift = so.read_budget(points, "speed_of_sound")["drift of the pressure during a record"]
    assert drift.values == approx((3 - 0.008 * points.pressure.values / 1e6) / 12**0.5, rel=0.01)


@given(middle=st.floats(20, 80), duration=st.floats(2, 40), seed=st.integers(0, 99))
def test_mean_and_drift_agree_with_dense_sampling(middle, duration, seed):
    time, values = np.arange(101.0), np.random.default_rng(seed).normal(size=101)
    dense = np.interp(middle + duration * ((np.arange(20_000) + 0.5) / 20_000 - 0.5), time, values)
    found = Trace.of(time, values, None).during(np.array([middle]), np.array([duration]))
    assert np.ravel(found) == approx([dense.mean(), dense.std()], abs=1e-4)
