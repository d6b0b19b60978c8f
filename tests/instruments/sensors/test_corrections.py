import json
import re
import shutil

import numpy as np
import openpyxl
import pytest
import yaml
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import bursts
import sonotherm as so
from projects import evaluate, states, write_campaign, write_csv, write_records
from reference_data import REPOSITORY, reference_file
from sonotherm.core.quantities import PRESSURE, TEMPERATURE
from sonotherm.instruments.piston.points import piston_points
from sonotherm.instruments.sensors.calibrations import describe_calibrations
from sonotherm.instruments.sensors.correction import correction_of
from sonotherm.instruments.sensors.physics import platinum_temperature
from sonotherm.instruments.tables.points import table_points
from sonotherm.project.preflight import check_project
from sonotherm.project.reproduction.differences import compare_results
from sonotherm.uncertainty.coverage import Coverage

PRINTED = {"R0": 100.0225, "A": 3.9155e-3, "B": -6.469e-7}  # in the Pt100's certificate
PLATINUM = {"file": "pt100.csv", "model": "callendar_van_dusen"}


def ohms(kelvins, R0=100.0225, A=3.9155e-3, B=-6.469e-7, C=-4e-12):
    t = np.asarray(kelvins) - 273.15
    return R0 * (1 + A * t + B * t**2 + C * (t < 0) * (t - 100) * t**3)


def write_pt100(folder, celsius=(0, 15, 30, 45, 60), name="pt100.csv", error=0.0):
    t, same = np.array(celsius, dtype=float), np.ones(len(celsius))
    write_csv(folder / name, "reading [Ω],reference [°C],U [mK],k", ohms(t + 273.15), t + error, 20 * same, 2 * same)


def campaign_with(tmp_path, table="p [MPa],T [K],density [kg/m3]\n10,300,900", entry=(), **corrections):
    sensors = {name: {"correction": correction} for name, correction in corrections.items()}
    folder = write_campaign(tmp_path, sensors=sensors, tables={"density": {"file": "rho.csv", **dict(entry)}})
    (folder / "rho.csv").write_text(table, encoding="utf-8")
    return folder


def points_of(folder):
    return table_points(so.load_campaign(folder), "density")


def described(folder):
    return describe_calibrations(so.load_campaign(folder), Coverage())


def warnings_of(points):
    return " ".join(finding.text for finding in points.findings if finding.severity == "warning")


def test_the_pt100_certificate_gives_its_printed_coefficients(tmp_path):
    file = str(reference_file("certificates/dcc_gp_temperatur_resistance_v12.xml"))
    rows = "".join(f"10,{r},900\n" for r in (100.0220, 111.7130, 123.2880))
    folder = campaign_with(tmp_path, "p [MPa],T [ohm],density [kg/m3]\n" + rows, temperature=PLATINUM | {"file": file})
    found = described(folder)
    for term, printed in PRINTED.items():
        print(term, found[f"temperature_{term}"].item(), found[f"u_temperature_{term}"].item())
        assert abs(found[f"temperature_{term}"] - printed) < found[f"u_temperature_{term}"]
    assert "warning" not in found.findings
    t = points_of(folder).temperature
    assert t.value == approx([273.149, 303.149, 333.150], abs=2e-3)
    # Nine points do not lessen the stated U, which is in ohms.
    assert t.u == approx(np.array([0.0039, 0.0044, 0.0048]) / 2 / [0.3916, 0.3877, 0.3839], rel=0.03)


def test_the_certificate_of_an_indicating_thermometer(tmp_path):
    file = str(reference_file("certificates/dcc_gp_temperature_typical_v12.xml"))
    table = "p [MPa],T [degC],density [kg/m3]\n1,33.17,900\n1,175.21,800\n1,319.92,700"
    t = points_of(campaign_with(tmp_path, table, temperature={"file": file, "degree": 4})).temperature
    assert t.value == approx([306.248, 448.253, 593.154], abs=1e-6)
    assert t.u == approx(0.061 / 2, rel=1e-3)


@given(t=st.floats(73.15, 1100), r0=st.sampled_from([25.5, 100.0, 1000.0]))
def test_callendar_van_dusen_is_inverted(t, r0):
    assert platinum_temperature(ohms(t, r0), r0, 3.9155e-3, -6.469e-7, -4e-12) == approx(t, abs=1e-8)


@pytest.mark.parametrize(
    ("celsius", "borrowed"),
    [((-150, -80, 0, 50, 100), ""), ((0, 30, 60), "C"), ((0, 0.01, 60), "B, C"), ((0.01,), "A, B, C")],
)
def test_platinum_with_few_points_is_covered_beyond_them(tmp_path, celsius, borrowed):
    true = np.array([173.15, 273.15, 303.15, 373.15])
    folder = campaign_with(tmp_path, temperature=PLATINUM)
    write_pt100(folder, celsius)
    write_csv(folder / "rho.csv", "p [MPa],T [kohm],density [kg/m3]", [1] * 4, ohms(true) / 1e3, [900] * 4)
    points = points_of(folder)
    assert np.all(np.abs(points.temperature.value - true) < (2 * points.temperature.u if borrowed else 1e-6))
    assert points.temperature.u.min() > 0.0099
    assert ("outside the calibrated range" in warnings_of(points)) == bool(borrowed)
    assert (f"do not give {borrowed}:" in described(folder).findings) == bool(borrowed)


def test_coverage_of_a_gauge_that_no_polynomial_fits(tmp_path):
    folder, rng = campaign_with(tmp_path, pressure={"file": "g.csv", "degree": 2}), np.random.default_rng(0)
    campaign, signal, between = so.load_campaign(folder), np.linspace(0, 100, 11), np.linspace(2, 98, 25)
    covered = []
    for _ in range(40):
        # The standard is off as a whole and in slope, each point scatters, and the gauge has a ripple.
        (level, tilt), phase = rng.normal(size=2), rng.uniform(0, 7)
        true, wanted = (2 * x + 1e-4 * x**2 + 0.01 * np.sin(x / 8 + phase) for x in (signal, between))
        error = 0.04 * level + 0.02 * tilt * (signal / 50 - 1) + rng.normal(0, 0.02, 11)
        write_csv(folder / "g.csv", "reading [mV],reference [MPa],u [kPa]", signal, true + error, [50] * 11)
        correction, unknown = correction_of(campaign, PRESSURE), np.full(25, np.nan)
        found = so.Uncertain(correction.values(between / 1e3, unknown), correction.errors(between / 1e3, unknown))
        covered.append(np.abs(found.value - 1e6 * wanted) < 2 * found.u)
        assert 0.05e6 <= found.u.min() <= found.u.max() < 0.065e6
    print("covered", np.mean(covered))
    assert np.mean(covered) > 0.93


def test_a_workbook_gives_the_polynomial_of_numpy_and_a_misfit_is_named(tmp_path):
    folder, book = campaign_with(tmp_path, pressure={"file": "g.xlsx", "degree": 2}), openpyxl.Workbook()
    reading = np.linspace(4, 20, 9)
    reference = 6 * (reading - 4) + 0.01 * (reading - 4) ** 2 + 0.002 * np.cos(reading)
    for row in [
        ("indication [mA]", "reference [MPa]", "U (k=2) [bar]"),
        *zip(reading, reference, [0.1] * 9, strict=True),
    ]:
        book.active.append(row)
    book.save(folder / "g.xlsx")
    found = described(folder)
    assert [found[f"pressure_c{n}"] for n in (2, 1, 0)] == approx(np.polyfit(reading / 1e3, reference * 1e6, 2))
    assert "warning" not in found.findings
    assert "misses the points of g.xlsx" in described(campaign_with(tmp_path, pressure="g.xlsx")).findings


def test_offset_and_scale_with_their_uncertainties(tmp_path):
    gauge = {"offset": {"value": "-1.2 bar", "U": "0.2 bar", "k": 2}, "scale": {"value": 1.0004, "u": "0.01 %"}}
    folder = campaign_with(
        tmp_path, pressure=gauge, temperature={"offset": "0.1 degC", "scale": 1.001, "about": "0 degC"}
    )
    points = points_of(folder)
    assert (points.pressure.value, points.temperature.value) == (approx(9.884e6), approx(300.1 + 0.02685))
    assert list(points.pressure.budget.values()) == [approx(1e4), approx(1000.4)]
    assert points.readings["pressure_reading"][0] == approx(10e6)
    assert "add about: 0 degC" in described(campaign_with(tmp_path, temperature={"scale": 1.001})).findings


@pytest.mark.parametrize(
    ("certificate", "heading", "cell", "bars"),
    [
        ("reading [bar],reference [bar]", "p [barg]", 50, 100 + 0.95),
        ("reading [barg],reference [barg]", "p [barg]", 50, 100 + 0.95),
        ("reading [barg],reference [barg]", "p [bar]", 51.01325, 100 + 1.01325),
        ("reading [bara],reference [bara]", "p [barg]", 50, 2 * 50.95),
        ("reading [mV],reference [barg]", "p [mV]", 50, 100 + 0.95),
        ("reading [mV],reference [bar]", "p [V]", 0.05, 100),
    ],
)
def test_the_ambient_pressure_is_added_once_and_not_corrected(tmp_path, certificate, heading, cell, bars):
    table = f"{heading},T [K],density [kg/m3],barometer [bar]\n{cell},300,900,0.95"
    folder = campaign_with(tmp_path, table, pressure="g.csv")
    write_csv(folder / "g.csv", certificate, [0, 100], [0, 200])
    assert points_of(folder).pressure.value == approx(bars * 1e5)


@pytest.mark.parametrize("entry", [{"use_sensors": False}, {"assumed": "a guess"}, {"pressure": "10 MPa"}])
def test_what_the_gauge_did_not_read_is_not_corrected(tmp_path, entry):
    table = "T [K],density [kg/m3]" + ("\n300,900" if "pressure" in entry else ",p [MPa]\n300,900,10")
    points = points_of(campaign_with(tmp_path, table, entry, pressure={"offset": "1 MPa", "u": "1 bar"}))
    assert points.pressure.value == 10e6 and points.pressure.u == 0 and not points.readings


def test_calibrations_before_and_after_give_a_drift(tmp_path):
    after = {"file": "after.csv", "date": "2025-01-11"}
    folder = campaign_with(tmp_path, temperature=PLATINUM | {"date": "2025-01-01", "after": after})
    write_pt100(folder)
    write_pt100(folder, name="after.csv", error=0.1)
    days = ["2025-01-01", "2025-01-03 12:00", "2025-02-01", ""]
    write_csv(folder / "rho.csv", "p [MPa],T [ohm],density [kg/m3],time", [1] * 4, [ohms(300)] * 4, [900] * 4, days)
    points = points_of(folder)
    budget = points.temperature.budget
    assert points.temperature.value == approx([300, 300.025, 300.1, 300.05], abs=1e-5)
    assert budget.pop("thermometer correction, drift") == approx([0, 0.025, 0, 0.1 / 12**0.5], abs=1e-5)
    assert np.hypot(*budget.values()) == approx(0.01, rel=1e-3)
    assert "line 4 do not lie between the dates" in warnings_of(points)


DCC = '<?xml version="1.0"?>{}<digitalCalibrationCertificate/>'


@pytest.mark.parametrize(
    ("certificate", "correction", "message"),
    [
        ("reading [ohm],reference [K]\n100,273\n110,300", {}, r"'T \[K\]' is not in ohm.*use_sensors: false"),
        ("reading [K],reference [K]\n273,273\n300,300", {"degree": 2}, "needs 3 different points"),
        ("reading [K],reference [K]\n273,273\n273,300", {}, "only 1 different reading"),
        ("reading [K],reference [K],U [K]\n273,273,1\n300,300,1", {}, "no column 'k"),
        ("reading [K],reference [K],u [K]\n273,273,1\n300,300,1", {"u": "1 K"}, "both here and in c.csv"),
        ("reading [m],reference [K]\n1,273\n2,300", {}, "unit 'm' is neither"),
        ("reading [K],reference [K]\n273,273", {"model": "callendar_van_dusen"}, "readings in ohm"),
        ("reading [ohm],reference [K]\n9000,273\n3000,300", {"model": "callendar_van_dusen"}, "platinum"),
        (DCC.format('<!DOCTYPE a [<!ENTITY b "c">]>'), {}, "document type or entities"),
        (DCC.format(""), {}, "no result has lists"),
        ("", {"offset": "1 K"}, "must be given once"),
    ],
)
def test_check_names_the_fault(tmp_path, certificate, correction, message):
    folder = campaign_with(tmp_path, temperature={"file": "c.csv"} | correction)
    (folder / "c.csv").write_text(certificate)
    with pytest.raises(so.InputError, match=message):
        check_project(folder)[1].raise_any()


def test_a_list_in_ohms_needs_a_certificate(tmp_path):
    with pytest.raises(so.InputError, match=r"holds a signal.*sensors\.temperature\.correction"):
        points_of(campaign_with(tmp_path, "p [MPa],T [Ω],density [kg/m3]\n1,110,900"))


def toluene(key, p, t):
    return PropsSI(key, "P", 1e6 * p.ravel(), "T", t.ravel(), "Toluene").reshape(p.shape)


def stamps(result, *steps):
    return [json.loads((result.folder / ".state" / f"{step}.json").read_text()) for step in steps]


def test_a_campaign_in_ohms_with_a_gauge_1_percent_high_returns_to_the_truth(tmp_path):
    p, t = states(np.linspace(1, 100, 8), [283.15, 293.15, 303.15, 313.15, 328.15])
    sensors = {"temperature": {"correction": PLATINUM}, "pressure": {"u": "0.02 %"}}
    sections = {
        "cell": {"path_length": {"value": "25 mm", "u": "0.002 %"}},
        "ultrasound": {"records": "w/{p [MPa]}MPa_{T [Ω]}.csv"},
        "tables": {"density": {"file": "rho.csv", "u": "0.002 %"}},
        "grid": {"p": {"points": 4}},
    }
    folder = write_campaign(tmp_path, sensors=sensors, **sections)
    write_pt100(folder)
    write_records(folder, p, t, bursts.records(0.025 / toluene("A", p, t), noise=1e-3, first=3e-6))
    for n in range(len(p)):
        (folder / f"w/{n}.csv").rename(folder / f"w/{1.01 * p[n]:.3f}MPa_{ohms(t[n]):.5f}.csv")
    density = toluene("D", p, t) + 0.002 * np.sin(p + t)
    write_csv(folder / "rho.csv", "p [MPa],T [ohm],density [kg/m3]", 1.01 * p, ohms(t), density)

    def misses(result):
        grid = result["properties"]
        for name, key in (("speed_of_sound", "A"), ("density", "D")):
            error = abs(grid[name] - toluene(key, *np.meshgrid(grid.pressure / 1e6, grid.temperature)))
            yield (error / grid[name]).max().item(), (error / grid[f"expanded_u_{name}"]).max().item()

    result = evaluate(folder)
    before, timing, wrong = (
        shutil.copytree(result.folder, tmp_path / "before"),
        stamps(result, "echoes_1"),
        [*misses(result)],
    )
    sensors["pressure"]["correction"] = {"scale": 1 / 1.01}
    result = evaluate(write_campaign(tmp_path, sensors=sensors, **sections))
    print("before", wrong, "after", [*misses(result)])
    assert all(in_u > 5 for _, in_u in wrong) and all(error < 1e-4 and in_u < 1 for error, in_u in misses(result))
    assert stamps(result, "echoes_1") == timing and result.said("warning") == ""
    for file in ("points/time_of_flight", "points/speed_of_sound", "points/density"):
        points = result[file]
        assert points.pressure_reading.values == approx(1.01 * points.pressure.values)
        assert points.temperature_reading.values == approx(ohms(points.temperature.values))
    assert any(name.startswith("certificate pt100.csv") for name in so.read_budget(result["properties"], "density"))
    found = compare_results(before, result.folder)
    moved = {(shift.file, shift.variable): shift.percent for shift in found.shifts}
    assert moved["points/time_of_flight.nc", "pressure"] == approx(-1 / 1.01)
    assert ("properties.nc", "isothermal_compressibility") in moved
    assert any("sensors.pressure.correction.scale" in remark.text for remark in found.inputs)


def test_a_certificate_stays_one_source_through_the_cells_calibration(tmp_path):
    sections = {"sensors": {"temperature": {"correction": PLATINUM}}, "ultrasound": {"records": "records.csv"}}
    p, t = np.full(3, 0.1), np.full(3, 293.15)
    water = write_campaign(tmp_path, "water", calibration="water", **sections)
    sample = write_campaign(tmp_path, cell={"calibration": "water"}, **sections)
    for folder in (water, sample):
        write_pt100(folder)
        write_records(folder, p, t, bursts.records(0.025 / PropsSI("A", "P", p * 1e6, "T", t, "Water"), noise=1e-3))
        write_csv(folder / "records.csv", "file,p [MPa],T [ohm]", [f"w/{n}.csv" for n in range(3)], p, ohms(t))
    path = so.read_uncertain(evaluate(water)["calibration"], "path_length")
    own = correction_of(so.load_campaign(sample), TEMPERATURE).errors(ohms(t[:1]), np.full(1, np.nan))
    (source,) = own
    # Warmer water is faster, so the path is longer: the same columns, times L/c·dc/dT.
    slope = 0.025 * np.diff(np.log(PropsSI("A", "P", 1e5, "T", [293.1, 293.2], "Water"))) / 0.1
    assert path.shared[source] == approx(slope * own[source][:, 0], rel=1e-3, abs=1e-12)


def corrected_example(tmp_path, name, sensors):
    folder = shutil.copytree(REPOSITORY / "raw" / name, tmp_path / "raw" / name)
    settings = yaml.safe_load((folder / "campaign.yaml").read_text(encoding="utf-8"))
    settings.pop("estimators", None)
    (folder / "campaign.yaml").write_text(yaml.safe_dump(settings | {"sensors": sensors}))
    for runs in folder.glob("runs.csv"):  # one of each five repeats
        runs.write_text(re.sub(r".*_[2-5]\.csv.*\n", "", runs.read_text()))
    return folder


SHIFTED = {"pressure": {"correction": {"scale": 0.99}}, "temperature": {"correction": {"offset": "-0.2 K"}}}


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("fish_oil", ["points/calorimetry", "points/heat_capacity"]),
        ("soybean_oil", ["points/absorption"]),
        ("dodecane_viscosity", ["points/viscosity", "points/density"]),
    ],
)
def test_the_correction_reaches_every_instrument(tmp_path, name, files):
    folder = corrected_example(tmp_path, name, SHIFTED)
    result = evaluate(folder)
    for points in map(result.__getitem__, files):
        assert points.pressure.values == approx(0.99 * points.pressure_reading.values)
        assert points.temperature.values == approx(points.temperature_reading.values - 0.2, abs=1e-9)
    for step in set(result.folder.glob(".state/thermograms.json")):
        assert "sensors" not in step.read_text()


def test_the_piston_takes_corrected_states_but_its_densimeter_does_not(tmp_path):
    campaign = so.load_campaign(corrected_example(tmp_path, "camelina", SHIFTED))
    points, plain = piston_points(campaign), piston_points(so.load_campaign(REPOSITORY / "raw/camelina"))
    assert points.pressure.value == approx(0.99 * plain.pressure.value)
    # Each isotherm is 0.2 K colder, and the densimeter's values fall by about 0.6 kg/m³ a kelvin.
    assert np.mean((points.values.value - plain.values.value)[plain.pressure.value < 2e5]) == approx(0.12, abs=0.02)


def test_a_certificate_does_not_pass_for_the_uncertainty_of_the_measurement(tmp_path):
    cell = {"path_length": "25 mm", "thermal_expansion": "16e-6 1/K", "reference_temperature": "20 degC"}
    sensors = {"temperature": {"correction": {"offset": "0.1 K", "u": "0.01 K"}}}
    folder = write_campaign(tmp_path, cell=cell, ultrasound={"records": "records.csv"}, sensors=sensors)
    write_records(folder, [1], [300], bursts.records(17e-6, noise=1e-3))
    _, faults, warnings = check_project(folder)
    assert not faults and "No systematic uncertainty" in " ".join(warnings)


def test_the_report_and_the_tables_show_the_coefficients_and_residuals(tmp_path):
    sensors = {"temperature": {"correction": PLATINUM}, "pressure": {"correction": {"offset": "1 bar"}}}
    folder = write_campaign(tmp_path, sensors=sensors)
    write_pt100(folder)
    result = evaluate(folder, present=True)
    assert "thermometer R0 100.0225" in " ".join(result.pages)
    assert "\nthermometer,100.0225,ohm,273.15," in (result.folder / "tables/sensor_residuals.csv").read_text()
