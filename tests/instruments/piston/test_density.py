import numpy as np
import pytest
from pytest import approx

import sonotherm as so
from projects import evaluate
from samples import density_points, write_piston_campaign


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
