"""ThermoML files, written here from known values, give those values back in SI."""

import pytest
from pytest import approx

from formats.thermoml_files import write_thermoml
from projects import write_campaign
from sonotherm import InputError
from sonotherm.campaign.load import load_campaign
from sonotherm.formats.thermoml.document import describe_thermoml
from sonotherm.instruments.tables.points import table_points

HEXANE_MOLAR_MASS = 0.086175


def points_of(project, quantity, name, rows, **keys):
    folder = write_campaign(project, tables={quantity: {"file": "d.xml"} | keys})
    write_thermoml(folder / "d.xml", name, rows)
    return table_points(load_campaign(folder), quantity)


@pytest.mark.parametrize(
    ("quantity", "name", "value", "to_si"),
    [
        ("density", "Mass density, kg/m3", 655.0, 1),
        ("speed_of_sound", "Speed of sound, m/s", 1080.0, 1),
        ("viscosity", "Viscosity, Pa*s", 3e-4, 1),
        ("heat_capacity", "Molar heat capacity at constant pressure, J/K/mol", 195.0, 1 / HEXANE_MOLAR_MASS),
    ],
)
def test_each_property(tmp_path, quantity, name, value, to_si):
    rows = [(value, 0.02 * value, 298.15, 101.325), (1.1 * value, 0.04 * value, 310, 50000)]
    points = points_of(tmp_path, quantity, name, rows)
    assert points.temperature.value.tolist() == [298.15, 310]
    assert points.pressure.value == approx([101325, 50e6])
    assert points.values.value / (value * to_si) == approx([1, 1.1], rel=1e-4)
    assert points.values.u / (value * to_si) == approx([0.01, 0.02], rel=1e-4)


def test_one_composition_of_a_mixture(tmp_path):
    rows = [(665, 1, 298, 100, 0.2), (690, 1, 298, 100, 0.7), (656, 1, 308, 100, 0.2)]
    mixture = tmp_path, "density", "Mass density, kg/m3", rows
    with pytest.raises(InputError, match="differ in 'Mole fraction of octane'"):
        points_of(*mixture, compound=["hexane", "octane"])
    points = points_of(*mixture, compound=["hexane", "octane"], select={"Mole fraction of octane": 0.2})
    assert (points.values.value.tolist(), points.temperature.value.tolist()) == ([665, 656], [298, 308])


def test_description(tmp_path):
    write_thermoml(tmp_path / "d.xml", "Speed of sound, m/s", [(1080, 2, 298, 100), (1300, 2, 310, 50000)])
    found = describe_thermoml(tmp_path / "d.xml")
    (series,) = found["blocks"][0]["properties"]
    assert found["compounds"] == [{"name": "hexane", "formula": "C6H14"}]
    assert (series["quantity"], series["points"]) == ("speed_of_sound", 2)
    assert series["ranges"] == {"Temperature, K": [298, 310], "Pressure, kPa": [100, 50000]}
