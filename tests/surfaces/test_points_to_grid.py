import numpy as np
import pytest
from pytest import approx

import sonotherm as so
from projects import evaluate, model_density, model_speed, states, write_campaign, write_csv
from samples import P, T, tabled


def test_a_thermometer_shared_by_two_tables_is_counted_once(tmp_path):
    result = evaluate(tabled(tmp_path, sensors={"temperature": {"u": "0.5 K", "varies_over": "none"}}))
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
    folder = tabled(tmp_path, tables={"density": {"file": "rho.csv", "u": "1 kg/m3", "dof": 4, "varies_over": "none"}})
    assert "only 4 effective degrees of freedom" in evaluate(folder).said("warning")
    # Table G.2 of the GUM.
    assert evaluate(folder, coverage_probability=0.95)["properties"].expanded_u_density.values == approx(
        2.78, abs=0.005
    )
