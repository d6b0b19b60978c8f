import numpy as np
import pytest
from pytest import approx

import bursts
import sonotherm as so
from projects import (
    evaluate,
    model_density,
    model_speed,
    states,
    write_campaign,
    write_csv,
    write_records,
    write_tables,
)
from samples import write_piston_campaign
from sonotherm.surfaces.points import measure_points
from sonotherm.uncertainty.coverage import Coverage

TABLES = {"speed_of_sound": {"file": "c.csv", "u": "0.1 %"}, "density": {"file": "rho.csv", "u": "0.05 %"}}
ULTRASOUND = {"records": "records.csv", "gates": [["3 us", "6 us"], ["12 us", "25 us"]]}
CELL = {"path_length": {"value": "25 mm", "u": "0.1 %"}}
P, T = states()


def tabled(tmp_path, p=P, t=T, **sections):
    folder = write_campaign(tmp_path, **{"tables": TABLES} | sections)
    write_tables(folder, p, t)
    return folder


def test_a_thermometer_shared_by_two_tables_is_counted_once(tmp_path):
    result = evaluate(tabled(tmp_path, sensors={"temperature": {"u": "0.5 K"}}))
    assert so.read_budget(result["points/speed_of_sound"], "speed_of_sound")["thermometer"].values == approx(1.75)
    grid = result["properties"]
    slope = 3.5 * grid.density + 0.7 * grid.speed_of_sound
    assert so.read_budget(grid, "acoustic_impedance")["thermometer"].values == approx(0.5 * slope.values, rel=1e-5)
    assert "want of sample.molar_mass:" in result.said("note")


def test_one_isotherm_cannot_carry_the_thermometer_or_be_extrapolated_in_temperature(tmp_path):
    grid = {"T": ["300 K", "320 K"], "p": ["50 MPa", "110 MPa"], "extrapolate": True}
    result = evaluate(tabled(tmp_path, *states(None, [300]), sensors={"temperature": {"u": "0.5 K"}}, grid=grid))
    assert "leaves out that of the temperature" in result.said("warning")
    assert result["properties"].speed_of_sound.values == approx(np.array([[1540, 1681.6], [np.nan] * 2]), nan_ok=True)


def test_nodes_outside_the_data_are_masked_unless_asked_for(tmp_path):
    grid = {"p": ["50 MPa", "150 MPa"], "T": ["300 K"]}
    masked = evaluate(tabled(tmp_path, grid=grid))["properties"]
    for name in ("acoustic_impedance", "u_acoustic_impedance", "expanded_u_density"):
        assert masked[name].notnull().values.tolist() == [[True, False]]
    result = evaluate(tabled(tmp_path, grid=grid | {"extrapolate": True}))
    assert result["properties"].density.values[0] == approx([925, 975])
    assert result["properties"].extrapolated.values.tolist() == [[0, 1]]
    assert "extrapolated at 1 grid node" in result.said("warning")


def test_solidification_is_pointed_out_and_can_be_excluded(tmp_path):
    solid = (T < 300) & (P > 65)
    exclusion = {"p": {"from": "65 MPa"}, "T": {"to": "25 degC"}, "reason": "solid"}
    for exclude in ([], [exclusion]):
        folder = tabled(tmp_path, exclude=exclude)
        write_csv(folder / "c.csv", "p [MPa],T [K],c [m/s]", P, T, model_speed(P, T) * (1 + 0.05 * solid))
        result = evaluate(folder)
        points = result["points/speed_of_sound"]
        assert ("+5.00 % from 70.03 MPa, 283.15 K (c.csv:9)" in result.said("warning")) == (not exclude)
        assert (points.excluded if exclude else points.jump).values.tolist() == solid.tolist()
    assert "(solid) leaves out 8" in result.said("note")
    assert result["fits/speed_of_sound"].md < 1e-9
    assert result["properties"].speed_of_sound.sel(temperature=298.15, pressure=70e6).isnull()


def test_a_model_that_is_too_stiff_draws_a_warning_and_one_too_rich_an_error(tmp_path):
    tables = {"speed_of_sound": {"file": "c.csv", "u": "0.01 %"}}
    assert "follow a pattern" in evaluate(tabled(tmp_path, tables=tables, fits={"speed_of_sound": {"degree": 1}})).said(
        "warning"
    )
    with pytest.raises(so.InputError, match=r"line \d+, fits.density: 5 different powers of T"):
        evaluate(tabled(tmp_path, fits={"density": {"degree": 4}}))


def test_columns_of_a_table(tmp_path):
    folder = write_campaign(tmp_path, tables={"density": {"file": "rho.csv", "select": {"run": 1}}})
    rows = np.arange(len(P))
    density = np.where(rows == 5, "", model_density(P, T).astype(str))
    header = "p [MPa],T [K],rho [kg/m3],u [%],u_random [kg/m3],U [kg/m3],exclude,run"
    write_csv(
        folder / "rho.csv",
        header,
        P,
        T,
        density,
        *np.full((3, len(P)), 0.1),
        np.where(rows == 3, "bubble", ""),
        1 + (rows > 40),
    )
    result = evaluate(folder)
    points = result["points/density"]
    assert np.flatnonzero(points.used == 0).tolist() == [3, 5]
    assert points.u_density[0] == approx(np.hypot(0.001 * points.density[0], 0.1))
    assert "No density is given in rho.csv:7" in result.said("warning")
    assert "not used: U [kg/m3]" in result.said("warning")
    assert "keeps 41 of 44 rows" in result.said("note")


def test_implausible_values_draw_warnings(tmp_path):
    folder = write_campaign(tmp_path, tables={"density": "rho.csv"})
    write_csv(folder / "rho.csv", "p [MPa],T [K],rho [kg/m3]", P - 0.1, T - 273.15, model_density(P, T) / 1000)
    said = evaluate(folder).said("warning")
    for words in (
        "outside 30 to 15000 kg/m3",
        "Is the column in degC",
        "must be absolute",
        "No systematic uncertainty",
    ):
        assert words in said


def test_student_factor_for_few_degrees_of_freedom(tmp_path):
    folder = tabled(tmp_path, tables={"density": {"file": "rho.csv", "u": "1 kg/m3", "dof": 4}})
    assert "only 4 effective degrees of freedom" in evaluate(folder).said("warning")
    # Table G.2 of the GUM.
    assert evaluate(folder, coverage_probability=0.95)["properties"].expanded_u_density.values == approx(
        2.78, abs=0.005
    )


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


def piston_campaign(tmp_path, readings, **piston):
    return write_piston_campaign(tmp_path, [0.101325, 200.101325], [305, 305], readings, {300: 1010, 310: 990}, piston)


@pytest.mark.parametrize("amount", [{"initial_volume": f"{10 * np.pi} cm3"}, {"mass": f"{10 * np.pi} g"}])
def test_piston_density_in_closed_form(tmp_path, amount):
    # A column of 100 mm. With R = 2r the bore grows by (p/E)(5/3 + ν) = 0.002.
    cylinder = {"outer_diameter": "40 mm", "youngs_modulus": "200 GPa", "poisson_ratio": 1 / 3}
    result = evaluate(piston_campaign(tmp_path, [0, 10], cylinder=cylinder, travel={"u": "0.09 mm"}, **amount))
    points = result["points/density"]
    assert points.density.values == approx([1000, 1000 / 0.9 / 1.002**2])
    assert points.u_density[1] / points.density[1] == approx(0.001)
    assert "rigid" not in result.said("warning")
    assert "rigid" in evaluate(piston_campaign(tmp_path, [0, 10], **amount)).said("warning")


@pytest.mark.parametrize(
    ("travel", "message"),
    [([5, 15], "line 2: .*not zero"), ([0, -10], "line 3: .*negative"), ([0, 200], "whole liquid column")],
)
def test_impossible_travel_is_refused(tmp_path, travel, message):
    with pytest.raises(so.InputError, match=message):
        evaluate(piston_campaign(tmp_path, travel, mass="30 g"))


def density_points(folder):
    return measure_points(so.load_campaign(folder), "density", {}, Coverage())


def two_readings(tmp_path, piston, t=305, ambient=None, **sections):
    ambient, piston = ambient or {300: 1010, 310: 990}, {"initial_volume": "30 cm3"} | piston
    return write_piston_campaign(tmp_path, [0.101325, 200], [t, t], [0, 10], ambient, piston, **sections)


@pytest.mark.parametrize(
    ("piston", "sections", "warns"),
    [
        ({}, {"sensors": {"temperature": {"u": "1 mK", "u_random": "1 mK"}}}, True),
        ({"ambient_density": {"file": "ambient.csv", "u_random": "0.1 %"}}, {}, True),
        ({}, {"tables": {"density": {"file": "ambient.csv", "pressure": "1 atm", "u": "0.1 %"}}}, True),
        ({"travel": {"u": "0.1 %"}}, {"sensors": {"temperature": {"u": "1 mK"}}}, False),
    ],
)
def test_only_the_measurements_own_uncertainty_counts_as_systematic(tmp_path, piston, sections, warns):
    assert ("No systematic" in density_points(two_readings(tmp_path, piston, **sections)).findings) == warns


@pytest.mark.parametrize(("t", "u", "warns"), [(300.28, 0.01, True), (300.28, 1, False), (300, 0, False)])
def test_a_single_ambient_density_away_from_its_temperature(tmp_path, t, u, warns):
    folder = two_readings(tmp_path, {"ambient_density": {"file": "ambient.csv", "u": f"{u} kg/m3"}}, t, {300: 1000})
    assert ("used unchanged 0.28 K away" in density_points(folder).findings) == warns


def test_points_say_whether_they_are_tabulated(tmp_path):
    folder = two_readings(tmp_path, {}, tables={"density": {"file": "ambient.csv", "pressure": "1 atm"}})
    assert density_points(folder).tabulated.values.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("column", ["u", "u_random"])
def test_dof_applies_to_a_column_of_uncertainties(tmp_path, column):
    folder = write_campaign(tmp_path, tables={"density": {"file": "rho.csv", "dof": 3}})
    write_csv(folder / "rho.csv", f"p [MPa],T [K],rho [kg/m3],{column} [%]", [1], [300], [900], [0.1])
    assert density_points(folder).dof_density.item() == approx(3)


def test_results_that_are_no_longer_called_for_are_removed(tmp_path):
    folder = evaluate(tabled(tmp_path)).folder
    (folder / "points" / "mine.txt").write_text("kept")
    evaluate(tabled(tmp_path, tables={"density": "rho.csv"}))
    assert sorted(path.name for path in (folder / "points").iterdir()) == ["density.nc", "mine.txt"]


def test_a_campaign_without_measurements_gets_a_report(tmp_path):
    assert "has no measurements" in evaluate(write_campaign(tmp_path), present=True).pages[0]


def test_users_text_stays_text(tmp_path):
    name = r"Olej <b>50% & $x_1^{\a}$ żółty"
    folder = write_campaign(tmp_path, sample={"name": name}, ultrasound=ULTRASOUND)
    write_records(folder, [1], [300], bursts.records(15e-6, noise=1e-3))
    (folder / "w/0.csv").rename(folder / "=$a_b$.csv")
    write_csv(folder / "records.csv", "file,p [MPa],T [K]", ["=$a_b$.csv"], [1], [300])
    result = evaluate(folder, present=True)
    assert name in result.pages[0]
    assert "\n'=$a_b$.csv," in (result.folder / "tables/time_of_flight.csv").read_text()
    latex = (result.folder / "tables/time_of_flight.tex").read_text()
    assert r"50\% \& \$x\_1\textasciicircum{}\{\textbackslash{}a\}\$" in latex
    assert r"=\$a\_b\$.csv" in latex
