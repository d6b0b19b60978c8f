"""The band of a surface includes the choice of its form."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import sonotherm as so
from projects import evaluate, model_speed, states, write_campaign, write_csv
from reference_data import reference_file
from samples import coolprop

P, T = states(np.linspace(0.1, 150, 9), np.linspace(280, 360, 5))
P = P * 1e6
SPEED = coolprop("A", "Toluene", P, T)


def noisy(values, size, seed=0):
    return values * (1 + size * np.random.default_rng(seed).normal(size=len(values)))


def share_within_u(found, true):
    return np.mean(np.abs(found.value - true) <= found.expanded())


def test_values_and_slopes_are_covered_where_noise_dominates():
    p, t = states(np.linspace(0.1, 150, 7), np.linspace(280, 360, 7))
    true, true_slope = (coolprop(key, "Toluene", p * 1e6, t) for key in ("D", "d(D)/d(T)|P"))
    exact, values, slopes = coolprop("D", "Toluene", P, T), [], []
    for seed in range(25):
        surface = so.fit_surface("density", P, T, noisy(exact, 1e-4, seed))
        values.append(share_within_u(surface.at(p * 1e6, t), true))
        slope = so.propagate_jointly(surface.slope(p * 1e6, t, "temperature"), surface.errors)
        slopes.append(share_within_u(slope, true_slope))
    assert 0.92 < np.mean(values) < 0.99 and 0.92 < np.mean(slopes) < 0.995


@settings(max_examples=10)
@given(degree=st.integers(1, 3), seed=st.integers(0, 100))
def test_the_band_of_a_stiff_form_is_as_wide_as_its_error(degree, seed):
    found = so.fit_surface("c", P, T, noisy(SPEED, 1e-5, seed), degree=degree).at(P, T)
    assert share_within_u(found, SPEED) == 1
    of_form = found.budget["form of the c surface"]
    assert of_form == approx(np.abs(found.value - SPEED), abs=3e-5 * SPEED.max())


def test_an_exact_form_adds_nothing():
    exact = model_speed(P / 1e6, T)
    found = so.fit_surface("c", P, T, exact, degree=2).at(47e6, 311)
    assert found.u < 1e-7 * found.value


@settings(max_examples=25)
@given(
    pressures=st.integers(1, 5),
    isotherms=st.integers(1, 5),
    repeats=st.integers(1, 2),
    noise=st.sampled_from([0, 1e-6, 1e-2]),
    model=st.sampled_from(["polynomial", "cube_polynomial", "log_polynomial"]),
)
def test_any_small_design_is_refused_or_has_a_finite_band(pressures, isotherms, repeats, noise, model):
    p, t = (x.repeat(repeats) for x in states(np.linspace(0, 80, pressures), np.linspace(280, 340, isotherms)))
    try:
        surface = so.fit_surface("c", p * 1e6, t, noisy(model_speed(p, t), noise), model=model)
    except so.FitRefused:
        assert pressures * isotherms < 4
    else:
        found = surface.at(p.mean() * 1e6, t.mean())
        scale = max(noise, 1e-12) * found.value  # with one degree of freedom the scatter may be far below the noise
        assert abs(found.value - model_speed(p.mean(), t.mean())) < 2 * found.expanded() + 4 * scale
        assert found.expanded() < 0.1 * found.value


@pytest.mark.parametrize(("fit", "warns"), [({}, False), ({"degree": 2}, True)])
def test_a_surface_that_misses_its_points_says_so_and_stores_its_band(tmp_path, fit, warns):
    tables = {"speed_of_sound": {"file": "c.csv", "u": "0.02 %"}}
    folder = write_campaign(tmp_path, tables=tables, fits={"speed_of_sound": fit}, grid={"p": {"points": 4}})
    write_csv(folder / "c.csv", "p [Pa],T [K],c [m/s]", P, T, noisy(SPEED, 1e-4))
    result = evaluate(folder)
    said, stored, grid = result.said("warning"), result["fits/speed_of_sound"], result["properties"]
    assert ("surface misses" in said and "at 0.1 MPa, 360.00 K" in said) if warns else not said
    surface = so.read_surface(stored)
    assert surface.at(P, T).u == approx(stored.u_fitted.values)
    nodes = np.meshgrid(grid.pressure, grid.temperature)
    assert surface.at(*nodes).u == approx(grid.u_speed_of_sound.values, rel=1e-5)
    assert share_within_u(surface.at(*nodes), coolprop("A", "Toluene", *nodes)) == 1


def published(tmp_path, quantity, file, grid, **table):
    tables = {quantity: {"file": str(reference_file(file))} | table}
    return evaluate(write_campaign(tmp_path, simulated=False, tables=tables, grid=grid))


def errors_and_u(grid, name, key, fluid):
    """Relative, at the nodes that have a value."""
    true, given = coolprop(key, fluid, *np.meshgrid(grid.pressure, grid.temperature)), grid[name].notnull().values
    return np.abs(grid[name].values / true - 1)[given], (grid[f"expanded_u_{name}"].values / true)[given]


def test_three_papers_on_one_ionic_liquid_agree_on_its_expansion(tmp_path):
    points, found = pd.read_csv(reference_file("literature/ionic_liquids.csv")), []
    for name in ("Xnwjp", "rXDAF", "pYLVc"):
        folder = write_campaign(tmp_path, name, tables={"density": "rho.csv"}, grid={"p": ["10 MPa"], "T": ["40 degC"]})
        points[points["set"] == name].drop(columns="set").to_csv(folder / "rho.csv", index=False)
        grid = evaluate(folder)["properties"]
        found.append((grid.thermal_expansion.item(), grid.expanded_u_thermal_expansion.item()))
    alpha, expanded = np.transpose(found)
    assert np.all(np.abs(alpha - alpha[:, None]) < np.hypot(expanded, expanded[:, None]))
    assert np.all(expanded < 0.16 * alpha)


def test_two_isotherms_of_toluene_give_an_expansion_within_u(tmp_path):
    result = published(
        tmp_path, "density", "literature/s10765-008-0542-6.xml", {"p": {"points": 5}}, compound="toluene"
    )
    error, expanded = errors_and_u(
        result["properties"], "thermal_expansion", "isobaric_expansion_coefficient", "Toluene"
    )
    assert len(error) >= 6 and error.max() > 0.06 and np.all(error < expanded)


def test_propane_is_followed_into_its_soft_corner(tmp_path):
    result = published(tmp_path, "density", "literature/s10765-006-0088-4.xml", {"p": ["10 MPa"], "T": ["400 K"]})
    grid = result["properties"]
    assert grid.density.item() == approx(334.82, abs=0.2) and grid.expanded_u_density.item() < 0.6
    assert result["fits/density"].md < 0.11  # the paper's U


def test_three_isobars_of_water_give_a_usable_viscosity(tmp_path):
    grid = {"p": ["10 MPa", "20 MPa", "30 MPa", "40 MPa"], "T": {"from": "285 K", "to": "435 K", "step": "15 K"}}
    result = published(tmp_path, "viscosity", "literature/j.tca.2005.08.036.xml", grid, compound="water")
    error, expanded = errors_and_u(result["properties"], "viscosity", "V", "Water")
    assert len(error) == 44 and expanded.max() < 0.03 and np.mean(error < expanded) > 0.9


def test_rounding_on_the_starting_isobar_is_no_contradiction(tmp_path):
    """There the integrated density is the measured one, with the same band, so their difference has no U."""
    columns = {"speed_of_sound": ("A", "m/s"), "density": ("D", "kg/m3"), "heat_capacity": ("C", "J/(kg K)")}
    tables = {name: {"file": f"{name}.csv", "u": "0.05 %"} for name in columns}
    fits = {name: {"degree": 4} for name in columns}
    folder = write_campaign(tmp_path, tables=tables, fits=fits, grid={"p": ["0.1 MPa"], "T": {"points": 30}})
    for name, (key, unit) in columns.items():
        values = noisy(coolprop(key, "Toluene", P, T), 1e-4)
        write_csv(folder / f"{name}.csv", f"p [Pa],T [K],{name} [{unit}]", P, T, values)
    grid = evaluate(folder)["properties"]
    assert np.abs(grid.density_discrepancy).max() < 0.01 and np.abs(grid.heat_capacity_discrepancy).max() < 0.01
