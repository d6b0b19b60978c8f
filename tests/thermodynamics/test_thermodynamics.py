import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import simulate_camelina as paper
import sonotherm as so
from projects import assert_follows_cf, evaluate, states, write_campaign, write_csv
from published import lu_peng
from reference_data import REPOSITORY, reference_file
from samples import coolprop

LIMITS = {
    "density": 2e-4,
    "heat_capacity": 0.01,
    "isothermal_compressibility": 0.01,
    "thermal_expansion": 0.02,
    "nonlinearity_parameter": 0.02,
}


def exact_properties(fluid, p, t):
    """By other routes than the product's formulas, where CoolProp has one."""

    def of(key):
        return coolprop(key, fluid, p, t)

    return {
        "density": of("D"),
        "heat_capacity": of("C"),
        "isochoric_heat_capacity": of("O"),
        "heat_capacity_ratio": of("C") / of("O"),
        "thermal_expansion": of("isobaric_expansion_coefficient"),
        "isothermal_compressibility": of("isothermal_compressibility"),
        "adiabatic_compressibility": of("d(D)/d(P)|Smass") / of("D"),
        "thermal_pressure_coefficient": of("d(P)/d(T)|D"),
        "internal_pressure": -(of("D") ** 2) * of("d(Umass)/d(D)|T"),
        "gruneisen_parameter": of("d(P)/d(Umass)|D") / of("D"),
        "nonlinearity_parameter": 2 * (of("fundamental_derivative_of_gas_dynamics") - 1),
    }


def nodes(grid):
    return np.meshgrid(grid.pressure, grid.temperature)


def liquid_campaign(tmp_path, fluid, coldest, hottest, highest, seed=0, density_pressures=(0.101325,), **sections):
    temperatures = np.linspace(coldest, hottest, 7)
    tables = {
        "speed_of_sound": {"file": "c.csv", "u_random": "0.01 %"},
        "density": "rho.csv",
        "heat_capacity": "cp.csv",
    }
    folder = write_campaign(tmp_path, **{"tables": tables} | sections)
    p, t = states(np.linspace(0.101325, highest, 16), temperatures)
    noise = 1e-4 * np.random.default_rng(seed).normal(size=len(p))
    write_csv(folder / "c.csv", "p [MPa],T [K],c [m/s]", p, t, coolprop("A", fluid, p * 1e6, t) * (1 + noise))
    p, t = states(density_pressures, temperatures)
    write_csv(folder / "rho.csv", "p [MPa],T [K],density [kg/m3]", p, t, coolprop("D", fluid, p * 1e6, t))
    p, t = states([0.101325], temperatures)
    write_csv(folder / "cp.csv", "p [MPa],T [K],cp [J/(kg K)]", p, t, coolprop("C", fluid, p * 1e6, t))
    return folder


@pytest.mark.parametrize(
    "liquid",
    [
        ("Toluene", 280, 360, 200),
        ("n-Dodecane", 300, 400, 150),
        ("Methanol", 275, 335, 200),
        ("n-Heptane", 280, 360, 100),
        ("n-Decane", 290, 380, 120),
    ],
    ids=lambda liquid: liquid[0],
)
def test_acoustic_method_with_default_settings(tmp_path, liquid):
    grid = evaluate(liquid_campaign(tmp_path, *liquid))["properties"]
    true = exact_properties(liquid[0], *nodes(grid))
    assert grid.attrs["method"] == "acoustic"
    for name, limit in LIMITS.items():
        error = np.abs(grid[name].values - true[name])
        covered = np.mean(error <= grid[f"expanded_u_{name}"].values)
        print(liquid[0], name, f"{100 * (error / true[name]).max():.3f} %, covered {100 * covered:.0f} %")
        assert (error / true[name]).max() < limit, name
        assert covered >= 0.9, name
    ratio = grid.isothermal_compressibility / grid.adiabatic_compressibility
    assert ratio.values == approx(grid.heat_capacity_ratio.values, rel=1e-12)


def test_acoustic_method_on_measured_water(tmp_path):
    speed = {
        "file": str(reference_file("tables/water_speed_of_sound.csv")),
        "select": {"source_id": list(range(1, 8))},
        "u": "200 ppm",
    }
    folder = liquid_campaign(
        *(tmp_path, "Water", 278, 354, 100),
        tables={"speed_of_sound": speed, "density": "rho.csv", "heat_capacity": "cp.csv"},
        exclude=[{"T": {"to": "277.5 K"}}, {"T": {"from": "354.5 K"}}],
        grid={
            "p": {"from": "0.1 MPa", "to": "700 MPa", "step": "50 MPa"},
            "T": {"from": "293.15 K", "to": "353.15 K", "step": "10 K"},
            "extrapolate": True,
        },
    )
    grid = evaluate(folder)["properties"]
    for name, key, limit in (("density", "D", 5e-4), ("heat_capacity", "C", 0.03)):
        deviation = np.abs(grid[name].values / coolprop(key, "Water", *nodes(grid)) - 1)
        print("water", name, f"{100 * deviation.max():.3f} %")
        assert deviation.max() < limit


def test_each_input_is_carried_through_the_integration():
    """Against the change of the result when an input is really shifted by its uncertainty."""
    p, t = states(np.linspace(0.1, 100, 9), np.linspace(290, 350, 5))
    at = {"A": (p * 1e6, t), "D": (np.full(5, 1e5), np.unique(t)), "C": (np.full(5, 1e5), np.unique(t))}

    def result(shifted=None):
        surfaces = []
        for key, state in at.items():
            values = coolprop(key, "Toluene", *state) * (1 + 1e-4 * (key == shifted))
            surfaces.append(
                so.fit_surface(key, *state, so.type_b(key, values, 1e-4 * values), degree=(4 * (key == "A"), 2))
            )
        return so.acoustic_method(*surfaces, 90e6, 320, degree=3)

    stated = result()
    for key in at:
        for name, moved in result(key).items():
            if name in LIMITS:
                assert stated[name].budget[key] == approx(abs(moved.value - stated[name].value), rel=0.01, abs=0), (
                    key,
                    name,
                )


@pytest.mark.parametrize(("error_at_top", "warns"), [(0, False), (0.005, True)])
def test_measured_and_acoustic_density_are_compared(tmp_path, error_at_top, warns):
    tables = {
        "speed_of_sound": {"file": "c.csv", "u": "0.05 %"},
        "density": {"file": "rho.csv", "u": "0.05 %", "varies_over": "none"},
        "heat_capacity": "cp.csv",
    }
    folder = liquid_campaign(
        tmp_path, "Toluene", 290, 350, 100, density_pressures=np.linspace(0.101325, 100, 8), tables=tables
    )
    table = pd.read_csv(folder / "rho.csv")
    table["density [kg/m3]"] *= 1 + error_at_top * table["p [MPa]"] / 100
    table.to_csv(folder / "rho.csv", index=False)
    result = evaluate(folder)
    grid = result["properties"]
    assert grid.acoustic_density.values == approx(coolprop("D", "Toluene", *nodes(grid)), rel=1e-4)
    assert (grid.density / grid.acoustic_density - 1).max() == approx(error_at_top, abs=1e-4)
    assert (grid.density_discrepancy.max() > 10) == warns
    assert ("contradict" in result.said("warning")) == warns


def test_a_density_measured_over_part_of_the_range_is_only_compared(tmp_path):
    grid = evaluate(liquid_campaign(tmp_path, "Toluene", 290, 350, 100, density_pressures=[0.101325, 10, 20, 30]))[
        "properties"
    ]
    assert grid.density.notnull().all()
    assert grid.measured_density.notnull().values.tolist() == (nodes(grid)[0] <= 30e6).tolist()


def test_smooth_surfaces_give_a_heat_capacity(tmp_path):
    folder = liquid_campaign(
        tmp_path,
        "Toluene",
        290,
        350,
        100,
        density_pressures=np.linspace(0.101325, 100, 12),
        thermodynamics={"method": "surfaces"},
    )
    grid = evaluate(folder)["properties"]
    assert grid.heat_capacity.values == approx(coolprop("C", "Toluene", *nodes(grid)), rel=0.02)
    assert grid.heat_capacity_discrepancy.notnull().sum() == 7


def test_the_papers_polynomials_give_flags_and_no_negative_heat_capacity(tmp_path):
    tables = {"speed_of_sound": {"file": "t.csv", "u": "0.14 %"}, "density": {"file": "t.csv", "u": "0.06 %"}}
    fits = {name: {"degree": 3} for name in tables}
    folder = write_campaign(tmp_path, tables=tables, fits=fits, thermodynamics={"method": "surfaces"})
    p, t = states(np.linspace(0.1, 660, 27), [3, 10, 20, 30])
    write_csv(
        folder / "t.csv", "p [MPa],T [degC],c [m/s],rho [kg/m3]", p, t, paper.true_speed(p, t), paper.true_density(p, t)
    )
    result = evaluate(folder, present=True)
    grid = result["properties"]
    # Recomputed from the printed coefficients, at 0.1 MPa and 20 and 30 °C.
    assert grid.withheld_heat_capacity.values[2:, 0] == approx([12571, -17541], rel=1e-3)
    for name in ("heat_capacity", "heat_capacity_ratio", "nonlinearity_parameter", "u_heat_capacity"):
        assert grid[name].isnull().all()
    assert grid.quality_heat_capacity.all() and grid.quality_heat_capacity.values[3, 0] & 1
    assert grid.acoustic_impedance.notnull().all()
    assert "a heat capacity comes out negative" in result.pages[0]
    assert "heat_capacity" not in (result.folder / "tables/properties.csv").read_text()


def test_an_uncertainty_larger_than_the_value_withholds_it_alone(tmp_path):
    folder = write_campaign(
        tmp_path, tables={"density": {"file": "rho.csv", "pressure": "0.1 MPa", "u_random": "0.002 kg/m3"}}
    )
    t = 277.13 + np.arange(-3, 10, 1.5)
    write_csv(folder / "rho.csv", "T [K],density [kg/m3]", t, coolprop("D", "Water", 1e5, t))
    grid = evaluate(folder)["properties"]
    assert np.flatnonzero(grid.quality_thermal_expansion).tolist() == [2]
    assert grid.thermal_expansion.isnull().sum() == 1 and grid.density.notnull().all()


def test_exact_properties_of_a_reference_fluid(tmp_path):
    folder = write_campaign(
        tmp_path, reference_fluid="water", grid={"p": ["0.1 MPa", "300 MPa", "5000 MPa"], "T": ["20 degC", "80 degC"]}
    )
    grid = evaluate(folder)["properties"]
    assert grid.density.isnull().values.tolist() == [[False, False, True]] * 2
    grid = grid.isel(pressure=[0, 1])
    for name, true in exact_properties("Water", *nodes(grid)).items():
        assert grid[name].values == approx(true, rel=1e-7, abs=0), name
    assert grid.nonlinearity_parameter.values[0, 0] == approx(5.03, abs=0.005)


def test_formulas_against_values_worked_by_hand():
    found = so.derive_properties(
        speed_of_sound=1500,
        density=1000,
        viscosity=1e-3,
        molar_mass=0.018,
        temperature=300,
        heat_capacity=4000,
        thermal_conductivity=0.6,
        heat_capacity_ratio=4 / 3,
    )
    expected = {
        "relaxation_time": 5.92593e-13,
        "classical_absorption": 7.79821e-15,
        "free_length": 4.35077e-11,
        "free_volume": 1.58445e-8,
        "thermal_diffusivity": 1.5e-7,
        "thermal_effusivity": 1549.19,
        "molar_sound_velocity": 2.06049e-4,
        "molar_compressibility": 3.90209e-4,
        "van_der_waals_b": 1.63014e-5,  # x = 16.2368
        "debye_temperature": 157.67,  # ν = 1/8, c_l = 2291.29 m/s, c_t = 1500 m/s
    }
    assert {name: found[name].value for name in expected} == approx(expected, rel=2e-4, abs=0)


def test_a_model_uncertainty_reaches_what_is_built_on_the_estimate(tmp_path):
    estimates = {"model_uncertainty": {"thermal_conductivity": {"u": "10 %"}}}
    folder = write_campaign(
        tmp_path,
        sample={"name": "w", "bridgman_delta": 1},
        reference_fluid="Water",
        estimates=estimates,
        grid={"p": ["1 MPa"], "T": ["300 K"]},
    )
    grid = evaluate(folder)["properties"]
    relative = [
        (grid[f"u_thermal_{name}"] / grid[f"thermal_{name}"]).item()
        for name in ("conductivity", "diffusivity", "effusivity")
    ]
    assert relative == approx([0.1, 0.1, 0.05])
    assert grid.thermal_effusivity.attrs["empirical"] == 1


@pytest.mark.slow
def test_deviations_from_a_fluid_and_a_table(tmp_path):
    compare = [{"fluid": "Toluene"}, {"file": "other.csv", "name": "Another table"}]
    folder = liquid_campaign(tmp_path, "Toluene", 290, 350, 100, compare=compare)
    p, t = np.array([17e6, 83e6, 300e6]), np.array([297, 333, 333])
    columns = coolprop("D", "Toluene", p, t) / 1.01, 1e9 * coolprop("isothermal_compressibility", "Toluene", p, t)
    write_csv(folder / "other.csv", "p [Pa],T [K],rho [kg/m3],isothermal_compressibility [1/GPa]", p, t, *columns)
    result = evaluate(folder, present=True)
    table = pd.read_csv(result.folder / "tables/comparison.csv").set_index(["reference", "quantity"])
    assert table.loc["Another table", "density"][["points", "Bias [%]"]].tolist() == [2, 1.0]
    assert table.loc["Another table", "isothermal compressibility"]["MD [%]"] < 0.2
    assert table.iloc[0][["points", "rms [%]"]].tolist() == approx([112, 0.01], rel=0.1)
    assert "2 of 6 values of Another table lie where" in result.said("note")
    assert "Deviations from Another table" in " ".join(result.pages)
    assert_follows_cf([result.folder / "comparison.nc"], tmp_path)


def test_an_unknown_fluid_is_named(tmp_path):
    with pytest.raises(
        so.InputError, match=r"reference_fluid: CoolProp has no fluid 'Tolune'\. Did you mean 'Toluene'"
    ):
        evaluate(write_campaign(tmp_path, reference_fluid="Tolune", grid={"p": ["1 MPa"], "T": ["300 K"]}))


def test_the_co2_example_reproduces_the_papers_tables(tmp_path):
    printed = pd.DataFrame(lu_peng.printed_values(), columns=["quantity", "p", "T_K", "printed_SI"])
    grid = evaluate(shutil.copytree(REPOSITORY / "raw/co2", tmp_path / "raw/co2"))["properties"]
    grid["adiabatic_compressibility_times_molar_mass"] = grid.adiabatic_compressibility * 0.0440098
    found = [
        grid.get(f"{row.quantity}_lu_peng", grid[row.quantity]).sel(pressure=row.p, temperature=row.T_K).item()
        for row in printed.itertuples()
    ]
    print("CO2", np.abs(found / printed.printed_SI - 1).max())
    assert len(found) == 512
    assert found == approx(printed.printed_SI.tolist(), rel=0.01, abs=0)
    assert set(np.unique(grid.phase)) == {1, 2, 3}
    # Table 3 at 350 K: 5.06e-4 at 20 MPa, and 4.71e-4 at 25 MPa.
    assert grid.liquid_theory_applies.sel(temperature=350, pressure=[20e6, 25e6]).values.tolist() == [0, 1]


@pytest.mark.slow
def test_monte_carlo_agrees_with_the_linear_result_on_the_example(tmp_path):
    folder = shutil.copytree(REPOSITORY / "raw/camelina", tmp_path / "raw/camelina")
    text = (folder / "campaign.yaml").read_text().replace("step: 10 MPa", "step: 60 MPa")
    (folder / "campaign.yaml").write_text(text + "monte_carlo: {trials: 50000}\n")
    result = evaluate(folder)
    grid, ratios, nodes = result["properties"], [], 0
    for name in (name.removeprefix("mc_u_") for name in grid if name.startswith("mc_u_")):
        ratios += (grid[f"mc_u_{name}"] / grid[f"u_{name}"]).values[grid[f"linear_holds_{name}"].values == 1].tolist()
        nodes += grid[name].count().item()
    print("Monte Carlo", len(ratios), nodes, min(ratios), max(ratios))
    assert ratios == approx([1] * len(ratios), rel=0.05)
    assert len(ratios) > nodes / 2 > 500
    assert_follows_cf([result.folder / "properties.nc"], tmp_path)


def test_an_assumed_ambient_density_has_an_uncertain_slope(tmp_path):
    def outcome(**marks):
        tables = {
            "speed_of_sound": "c.csv",
            "density": {"file": "rho.csv", "u": "0.3 kg/m3"} | marks,
            "heat_capacity": "cp.csv",
        }
        folder, t = liquid_campaign(tmp_path, "Toluene", 283, 343, 100, tables=tables), np.linspace(283, 343, 7)
        line = np.polyval(np.polyfit(t, coolprop("D", "Toluene", 101325, t), 1), t)
        write_csv(folder / "rho.csv", "p [Pa],T [K],rho [kg/m3]", [101325] * 7, t, line)
        return evaluate(folder)

    assert "set tables.density.assumed" in outcome().said("warning")
    grid = outcome(assumed="a straight line")["properties"]
    error = grid.thermal_expansion - coolprop("isobaric_expansion_coefficient", "Toluene", *nodes(grid))
    assert (abs(error) <= grid.expanded_u_thermal_expansion).mean() > 0.7


def test_the_integration_is_not_upset_by_what_it_does_not_need(tmp_path):
    grid = {"p": ["50 MPa", "100 MPa"], "T": ["290 K", "320 K"]}
    plain = evaluate(liquid_campaign(tmp_path, "Toluene", 290, 350, 100, grid=grid))["properties"]
    wide = grid | {"T": ["290 K", "320 K", "450 K"], "extrapolate": True}
    exclude = [{"T": "320 K", "quantity": "heat_capacity"}]
    folder = liquid_campaign(
        tmp_path, "Toluene", 290, 350, 100, grid=wide, exclude=exclude, density_pressures=[1, 10, 20, 30]
    )
    other = evaluate(folder)["properties"]
    assert other.attrs["method"] == "acoustic"
    assert other.heat_capacity.values[:2] == approx(plain.heat_capacity.values, rel=5e-3)


def test_a_fluids_state_is_coolprops_within_its_range():
    found = so.fluid_properties("toluene", [1e7, 1e10], 300.0)["speed_of_sound"]
    assert found[0] == approx(coolprop("A", "Toluene", 1e7, 300.0)) and np.isnan(found[1])
