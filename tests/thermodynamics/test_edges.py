import numpy as np
import pytest
from pytest import approx

import sonotherm as so
from liquids import errors, lattice, write_liquid
from projects import evaluate, write_campaign, write_csv
from reference_data import reference_file
from samples import coolprop
from sonotherm.core.fluid import Fluid
from sonotherm.report.results import Results
from sonotherm.thermodynamics.grid_figures import property_figure
from sonotherm.thermodynamics.sheets import property_sheet
from sonotherm.uncertainty.coverage import Coverage


def on_two_isobars(project, fluid, kelvins):
    t = np.linspace(*kelvins, 9)
    states = {"density": lattice([4.9], t), "heat_capacity": lattice([3], t)}
    folder = write_liquid(project, fluid, kelvins, (3, 40), noise=1e-5, states=states, thermodynamics={})
    write_csv(folder / "heat_capacity.csv", "p [MPa],T [K],cp [J/(kg K)]", [3] * 9, t, coolprop("C", fluid, 3e6, t))
    return folder


def test_heat_capacity_is_referred_to_the_isobar_of_the_density(tmp_path):
    folder = on_two_isobars(tmp_path, "n-Butane", (260, 320))
    now, before = (evaluate(folder, **config)["properties"] for config in ({}, {"defaults": "0.1"}))
    now_off, before_off = (errors(grid, "n-Butane", "heat_capacity")[0][:, 2].mean() for grid in (now, before))
    assert now.method == "acoustic" and now_off < 1e-3 < 3e-3 < before_off


def test_the_equation_of_state_steps_in_where_the_isobars_differ_much(tmp_path):
    assert evaluate(on_two_isobars(tmp_path, "Propane", (270, 330)))["properties"].method == "helmholtz"


def test_a_fluid_gives_nothing_where_it_is_solid():
    found = Fluid("Benzene").properties([1e5, 1e8, 1e8], [280, 290, 320])["density"]
    assert list(np.isfinite(found)) == [True, False, True]
    assert Fluid("Benzene", keeps_range=False).properties(1e8, 290)["density"] > 0
    assert np.isnan(Fluid("Water").properties(9e8, 280)["density"])


@pytest.mark.parametrize("name", ["Toluene", "n-Decane", "R134a", "Ethanol"])
def test_no_viscosity_is_negative(name):
    p, t = np.meshgrid(np.geomspace(1e6, 8e8, 12), np.linspace(170, 400, 12))
    assert np.nanmin(Fluid(name).properties(p, t)["viscosity"]) > 0
    assert Fluid(name).properties(5e7, 300)["viscosity"] == approx(coolprop("V", name, 5e7, 300))


def one_state(project, **sections):
    tables = {"speed_of_sound": {"file": "c.csv", "u": "0.1 %"}, "density": {"file": "r.csv", "u": "0.1 %"}}
    folder = write_campaign(project, tables=tables, **sections)
    write_csv(folder / "c.csv", "p [MPa],T [K],c [m/s]", [0.1, 0.1], [298.15, 308.15], [1300, 1250])
    write_csv(folder / "r.csv", "p [MPa],T [K],density [kg/m3]", [0.101325], [298.15], [870])
    return folder


def test_one_state_gives_its_compressibility(tmp_path):
    grid = evaluate(one_state(tmp_path), present=True)["properties"].squeeze()
    assert grid.adiabatic_compressibility.item() == approx(1 / (870 * 1300**2))
    assert (grid.u_adiabatic_compressibility / grid.adiabatic_compressibility).item() == approx(5**0.5 * 1e-3, rel=1e-3)
    assert so.read_budget(grid, "acoustic_impedance").keys() == {"speed of sound table", "density table"}


def test_published_benzene_gives_its_impedance(tmp_path):
    table = {"file": str(reference_file("literature/j.tca.2005.08.034.xml")), "compound": "benzene"}
    grid = evaluate(write_campaign(tmp_path, tables={"speed_of_sound": table, "density": dict(table)}))["properties"]
    state = grid.pressure.item(), grid.temperature.item()
    assert grid.acoustic_impedance.item() == approx(
        coolprop("D", "Benzene", *state) * coolprop("A", "Benzene", *state), rel=5e-3
    )


@pytest.mark.parametrize("stated", [{}, {"thermal_conductivity": "20 %"}])
def test_an_estimate_has_a_band_only_with_its_own_error(tmp_path, stated):
    folder = write_campaign(
        tmp_path,
        sample={"name": "x", "bridgman_delta": 1},
        reference_fluid={"name": "Toluene", "density": "0.1 %"},
        grid={"p": {"values": ["1 MPa", "5 MPa"]}, "T": {"values": ["300 K"]}},
        estimates={"model_uncertainty": stated},
    )
    grid = evaluate(folder)["properties"]
    results = Results(so.load_campaign(folder), {"properties": grid}, Coverage())
    cells = {column.name: column.cells[0] for column in property_sheet(results).columns}
    for name, has_band in {"thermal_diffusivity": bool(stated), "surface_tension": False, "density": True}.items():
        assert grid[f"expanded_u_{name}"].min() > 0 and bool(cells[f"expanded_u_{name}"]) == has_band
        assert grid[f"expanded_u_{name}"].attrs.get("uncertainty_is_complete", 1) == has_band
        assert bool(property_figure(results, name).figure.axes[0].collections) == has_band


def test_the_equation_of_state_needs_no_surface(tmp_path):
    result = evaluate(one_state(tmp_path, thermodynamics={"method": "helmholtz"}))
    assert "density is not fitted" in result.said("note") and "not fitted" not in result.said("warning")
