import re

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.polynomial.chebyshev import chebder, chebval2d
from pytest import approx
from scipy.optimize import newton

import sonotherm as so
from liquids import errors, lattice, write_liquid, write_table
from projects import assert_follows_cf, evaluate, write_campaign, write_csv
from reference_data import reference_file
from samples import coolprop

TOLUENE = "Toluene", (280, 360), (0.101325, 200)


@pytest.fixture(scope="module")
def toluene(tmp_path_factory):
    folder = write_liquid(tmp_path_factory.mktemp("toluene"), *TOLUENE, (7, 16), 1e-4, grid={"p": {"points": 9}})
    return evaluate(folder, present=True)


def test_every_property_is_that_of_the_liquid(toluene, tmp_path):
    grid = toluene["properties"]
    assert grid.method == "helmholtz" and not toluene.said("warning")
    p, t = grid.pressure.values, grid.temperature.values[:, None]
    h, s = (coolprop(key, "Toluene", p, t) - coolprop(key, "Toluene", 101325, 298.15) for key in "HS")
    true = {"enthalpy": h, "entropy": s, "gibbs_energy": h - t * s}
    for name, key in {
        "joule_thomson_coefficient": "d(T)/d(P)|Hmass",
        "adiabatic_heating": "d(T)/d(P)|Smass",
        "isochoric_heat_capacity": "O",
        "density": "D",
    }.items():
        true[name] = coolprop(key, "Toluene", p, t)
    for name, values in true.items():
        assert (abs(grid[name] - values) < grid[f"expanded_u_{name}"]).mean() > 0.9, name
        assert grid[f"expanded_u_{name}"].max() < 0.04 * np.abs(values).max(), name
    assert {"density table", "truncation of the equation of state"} <= so.read_budget(grid, "thermal_expansion").keys()
    assert_follows_cf([toluene.folder / "fits/equation_of_state.nc"], tmp_path)


def test_maxwells_relations_and_the_speed_of_sound_hold(toluene):
    equation, p, t = so.read_equation_of_state(toluene.folder / "fits/equation_of_state.nc"), 70e6, 311.0
    here, steps = equation.at(p, t), np.array([-2, -1, 1, 2])
    by_p, by_t = equation.at(p + 2e5 * steps, t), equation.at(p, t + 0.2 * steps)

    def slope(values, name, step):
        return values[name].value @ [1, -8, 8, -1] / (12 * step)

    rho, cp = here["density"].value, here["heat_capacity"].value
    assert slope(by_p, "entropy", 2e5) == approx(slope(by_t, "density", 0.2) / rho**2, rel=1e-8)
    assert slope(by_p, "gibbs_energy", 2e5) == approx(1 / rho, rel=1e-8)
    assert slope(by_t, "gibbs_energy", 0.2) == approx(-here["entropy"].value, rel=1e-8)
    assert slope(by_t, "enthalpy", 0.2) == approx(cp, rel=1e-8)
    isentropic = slope(by_p, "density", 2e5) - t * slope(by_t, "density", 0.2) ** 2 / (rho**2 * cp)
    assert here["speed_of_sound"].value ** -2 == approx(isentropic, rel=1e-8)
    assert (here["adiabatic_compressibility"] * here["density"] * here["speed_of_sound"] ** 2).u < 1e-9
    reference = equation.at(101325, 298.15)["enthalpy"]
    assert abs(reference.value) < 1e-6 and reference.u < 1e-5
    assert np.isnan(equation.at(230e6, t)["density"].value) and equation.at(230e6, t, extrapolate=True)["density"].u > 0
    node = toluene["properties"].isel(pressure=3, temperature=2)
    assert equation.at(node.pressure, node.temperature)["heat_capacity"].u == approx(node.u_heat_capacity.item())


def test_a_reader_can_code_the_printed_equation(toluene):
    terms, checks = (
        pd.read_csv(toluene.folder / f"tables/equation_{name}.csv") for name in ("coefficients", "check_values")
    )
    rho0, half_rho, t0, half_t = map(float, re.findall(r"\d+\.?\d*", terms.scaling[0]))
    c = np.zeros((terms.i.max() + 1, terms.j.max() + 1))
    c[terms.i, terms.j] = terms["coefficient [J/kg]"]
    p, t = 1e6 * checks["pressure [MPa]"].values, checks["temperature [K]"].values

    def a(rho, m, n):
        derivative = chebder(chebder(c, m, 1 / half_rho, axis=0), n, 1 / half_t, axis=1)
        return chebval2d((rho - rho0) / half_rho, (t - t0) / half_t, derivative)

    rho = newton(lambda rho: rho**2 * a(rho, 1, 0) - p, np.full(len(p), rho0 + half_rho))
    stiffness, cv = 2 * rho * a(rho, 1, 0) + rho**2 * a(rho, 2, 0), -t * a(rho, 0, 2)
    cp = cv + t * (rho * a(rho, 1, 1)) ** 2 / stiffness
    assert rho == approx(checks["density [kg/m3]"].values, rel=5e-7)
    assert cp == approx(checks["heat_capacity [J/(kg K)]"].values, rel=5e-7)
    assert np.sqrt(cp / cv * stiffness) == approx(checks["speed_of_sound [m/s]"].values, rel=5e-7)
    assert "Where to measure next" in " ".join(toluene.pages) and "Chebyshev" in " ".join(toluene.pages)


@pytest.mark.parametrize(
    "states",
    [
        {"density": lattice([30], np.linspace(240, 320, 9))},
        {"density": lattice([30], [240, 280, 320]), "heat_capacity": lattice([3], [240, 280, 320])},
    ],
    ids=["two isobars", "few points"],
)
def test_it_steps_in_where_the_acoustic_method_cannot_start(tmp_path, states):
    folder = write_liquid(tmp_path, "Propane", (240, 320), (3, 100), states=states, thermodynamics={})
    grid = evaluate(folder)["properties"]
    assert grid.method == "helmholtz"
    for name in ("density", "heat_capacity", "thermal_expansion"):
        assert (errors(grid, "Propane", name)[1] < 1).mean() > 0.9


def test_a_grid_beyond_the_data_and_excluded_ranges(tmp_path):
    beyond = {"p": ["220 MPa"], "extrapolate": True}
    assert (
        errors(evaluate(write_liquid(tmp_path, *TOLUENE, grid=beyond))["properties"], "Toluene", "density")[1] < 1
    ).all()
    exclude = [{"quantity": "heat_capacity", "T": {"from": "345 K"}}, {"T": {"from": "315 K", "to": "325 K"}}]
    result = evaluate(write_liquid(tmp_path, *TOLUENE, exclude=exclude, grid={"T": ["300 K", "320 K", "360 K"]}))
    assert result["properties"].density.notnull().all("pressure").values.tolist() == [True, False, True]
    assert (abs(result["fits/equation_of_state"].advised_temperature - 320) > 5).all()


def test_existing_campaigns_keep_their_method(tmp_path):
    result = evaluate(write_liquid(tmp_path, *TOLUENE, thermodynamics={}))
    assert result["properties"].method == "acoustic"
    with pytest.raises(so.FitRefused, match="uses another method"):
        so.read_equation_of_state(result["fits/equation_of_state"])
    folder = write_liquid(
        tmp_path, *TOLUENE, states={"density": lattice([30], [280, 320, 340, 360])}, thermodynamics={}
    )
    assert evaluate(folder, defaults="0.1")["properties"].method == "surfaces"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"states": {"density": "all"}, "biases": {"speed_of_sound": 0.01}},
            r"contradict.* \(\w+.*\) at .* MPa and .* K",
        ),
        ({"states": {"density": "all"}, "biases": {"heat_capacity": 0.1}}, r"contradict.*heat capacity \(.*0.1013 MPa"),
        ({"states": {"heat_capacity": lattice([0.1], [320])}}, "leave the heat capacity open .* 280 to 360 K"),
        ({"states": {"heat_capacity": None}}, "no equation of state: nothing fixes the heat capacity"),
        (
            {"states": {"density": "all"}, "biases": {"speed_of_sound": -0.999}},
            r"(no stable liquid|contradict).*speed of sound",
        ),
    ],
)
def test_trouble_names_the_data_set_and_the_region(tmp_path, options, message):
    assert re.search(message, evaluate(write_liquid(tmp_path, *TOLUENE, **options)).said("warning"))


@pytest.mark.parametrize("quantity", ["density", "heat_capacity"])
def test_the_advised_measurement_shrinks_u_as_predicted(tmp_path, quantity):
    folder = write_liquid(tmp_path, "Ethanol", (283, 343), (0.101325, 100))
    result = evaluate(folder)
    before, equation = result["properties"], result["fits/equation_of_state"]
    advice = equation.isel(advice=equation.advised_quantity.values.tolist().index(quantity))
    states = advice.advised_pressure.values, advice.advised_temperature.values
    further = write_table(
        folder, "further", quantity, "Ethanol", states, np.random.default_rng(1), advice.advised_u_random.item()
    )
    settings = yaml.safe_load((folder / "campaign.yaml").read_text())
    settings["tables"][quantity] = [settings["tables"][quantity], further]
    after = evaluate(write_campaign(tmp_path, **settings))["properties"]
    shares = {name: advice[f"remaining_u_{name}"].item() for name in ("thermal_expansion", "heat_capacity")}
    assert min(shares.values()) < 0.8
    for name, predicted in shares.items():
        assert np.sqrt((after[f"u_{name}"] ** 2).sum() / (before[f"u_{name}"] ** 2).sum()) == approx(
            predicted, abs=0.08
        )


def test_measured_water_meets_the_published_equation(tmp_path):
    published = pd.read_csv(reference_file("eos/water_bollengier_eos_grid.csv"))
    speeds = {
        "file": str(reference_file("tables/water_speed_of_sound.csv")),
        "select": {"source_id": list(range(1, 8))},
    }
    ambient = {"pressure": "1 atm"}
    tables = {
        "speed_of_sound": speeds | {"u": "200 ppm"},
        "density": ambient | {"file": "D.csv", "u": "2 ppm"},
        "heat_capacity": ambient | {"file": "C.csv", "u": "0.05 %"},
    }
    exclude = [{"T": {"to": "277.7 K"}}, {"T": {"from": "354.3 K"}}]
    folder = write_campaign(
        tmp_path, simulated=False, tables=tables, exclude=exclude, thermodynamics={"method": "helmholtz"}
    )
    t = np.linspace(278.15, 353.15, 16)
    for key, heading in (("D", "density [kg/m3]"), ("C", "cp [J/(kg K)]")):
        write_csv(folder / f"{key}.csv", f"T [K],{heading}", t, coolprop(key, "Water", 101325, t))
    result = evaluate(folder)
    found = so.read_equation_of_state(result["fits/equation_of_state"]).at(1e6 * published.p_MPa, published.T_K)
    limits = {
        "density": ("rho_kg_m3", 1.5e-4),
        "heat_capacity": ("cp_J_kgK", 0.012),
        "thermal_expansion": ("alpha_1_K", 0.02),
    }
    misses = {name: abs(found[name].value / published[column].values - 1) for name, (column, _) in limits.items()}
    assert all(
        np.nanmax(misses[name]) < limit and np.isnan(misses[name]).sum() < 5 for name, (_, limit) in limits.items()
    )
    assert "contradict" not in result.said("warning")
