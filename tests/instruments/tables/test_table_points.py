import numpy as np
import pytest
from pytest import approx

from projects import evaluate, model_density, write_campaign, write_csv
from samples import P, T, density_points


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


@pytest.mark.parametrize("column", ["u", "u_random"])
def test_dof_applies_to_a_column_of_uncertainties(tmp_path, column):
    folder = write_campaign(tmp_path, tables={"density": {"file": "rho.csv", "dof": 3}})
    write_csv(folder / "rho.csv", f"p [MPa],T [K],rho [kg/m3],{column} [%]", [1], [300], [900], [0.1])
    assert density_points(folder).dof_density.item() == approx(3)
