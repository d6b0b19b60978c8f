import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import sonotherm as so
from projects import model_speed, states
from sonotherm.core.levels import isotherms
from sonotherm.surfaces.jumps import displaced, find_jumps
from sonotherm.surfaces.region import Region
from strd import digits, read_strd

P, T = states()
SPEED = model_speed(P, T)
NOISE = np.random.default_rng(0).normal(size=len(P))


@pytest.mark.parametrize("name", ["Norris", "Pontius", "Filip", *(f"Wampler{n}" for n in range(1, 6))])
def test_nist_polynomials(name):
    (y, x), certified, deviation = read_strd(name)
    surface = so.fit_surface(name, x * 1e6, np.full_like(x, 300), y, degree=(len(certified) - 1, 0))
    plain = surface.coefficients.transform(surface.form.to_plain_powers())
    assert digits(plain.value, certified[:, 0]) >= 7
    if deviation:
        # NIST certifies plain least squares. Norris also has offsets between its repeats: another source.
        assert digits(plain.budget[f"scatter ({name} fit)"], certified[:, 1]) >= 7
        assert surface.statistics.sigma == approx(deviation, rel=1e-7)


def test_nist_longley():
    (y, *x), certified, _ = read_strd("Longley")
    coefficients = so.fit_linear(np.column_stack([np.ones_like(y), *x]), y, "Longley").coefficients
    assert digits(coefficients.value, certified[:, 0]) >= 9
    assert digits(coefficients.u, certified[:, 1]) >= 9


def test_weights_and_covariance_agree_with_numpy():
    x, u = np.arange(12.0), np.linspace(0.5, 3, 12)
    y = 2 + x + 0.3 * u * NOISE[:12]
    expected, covariance = np.polyfit(x, y, 1, w=1 / u, cov="unscaled")
    fit = so.fit_linear(np.column_stack([x, np.ones(12)]), so.type_b("noise", y, u, random=True), "line")
    assert fit.coefficients.value == approx(expected)
    assert fit.coefficients.u == approx(np.sqrt(np.diag(covariance)))
    assert fit.scatter == 0


def test_unexplained_scatter_enters_the_uncertainty():
    y = SPEED + NOISE
    understated = so.fit_surface("c", P * 1e6, T, so.type_b("noise", y, 0.1, random=True), degree=2)
    unstated = so.fit_surface("c", P * 1e6, T, y, degree=2)
    assert understated.coefficients.u == approx(unstated.coefficients.u)
    assert unstated.coefficients.dof == approx(len(P) - 6)


@given(count=st.integers(5, 60), percent=st.floats(0.01, 2))
def test_a_systematic_error_does_not_average_down(count, percent):
    p, t = states(np.linspace(0.1, 100, count))
    c = so.type_b("scale", model_speed(p, t), percent / 100 * model_speed(p, t))
    found = so.fit_surface("c", p * 1e6, t, c, degree=2).at([1e6, 47e6], 300)
    assert found.u / found.value == approx(percent / 100, rel=1e-6)


def test_pressure_and_temperature_act_through_the_slope_and_are_counted_once():
    p, t = so.type_b("gauge", P * 1e6, 0.01 * P * 1e6), so.type_b("thermometer", T, 0.5)
    rising, falling = (
        so.fit_surface(name, p, t, 3000 + sign * SPEED).at(50e6, 300) for name, sign in (("a", 1), ("b", -1))
    )
    assert rising.budget["gauge"] == approx((3 - 0.008 * 50) * 0.5, rel=1e-5)
    assert rising.budget["thermometer"] == approx(3.5 * 0.5, rel=1e-5)
    assert so.propagate(np.add, rising, falling).u < 1e-4


def test_statistics_follow_their_definitions():
    # The best line through these is the constant 2.
    y = np.array([1.0, 3.0, 3.0, 1.0])
    found = so.fit_surface("y", [1e6, 2e6, 3e6, 4e6], [300] * 4, y, degree=(1, 0)).statistics
    assert found == approx((100 * (1 + 1 / 3) / 2, 100, 100 * (1 / 3 - 1) / 2, np.sqrt(4 / 2), 0), abs=1e-9)


@pytest.mark.parametrize(("unit", "zero"), [("K", 0), ("degC", 273.15)])
def test_a_list_of_terms_with_gaps_keeps_its_origin(unit, zero):
    y = 5 + 0.01 * P**2 + 2e-5 * P * (T - zero) ** 2
    surface = so.fit_surface("y", P * 1e6, T, y, terms=["1", "p^2", "pT²"], temperature_unit=unit)
    assert surface.form.to_plain_powers() @ surface.coefficients.value == approx([5, 0.01, 2e-5], rel=1e-9)


def test_cross_validation_finds_the_simplest_exact_model():
    assert set(so.fit_surface("c", P * 1e6, T, SPEED).form.names) <= {"1", "p", "T", "p^2", "p*T"}


@pytest.mark.parametrize(("fluid", "highest"), [("Toluene", 200), ("Water", 400)])
def test_cross_validation_predicts_between_the_isotherms(fluid, highest):
    p, t = states(np.linspace(0.1, highest, 15), np.linspace(285, 355, 6))
    c = PropsSI("A", "P", p * 1e6, "T", t, fluid) * (1 + 1e-4 * np.random.default_rng(1).normal(size=len(p)))
    p_new, t_new = states([7, highest / 2, highest - 7], [292, 320, 348])
    found = so.fit_surface("c", p * 1e6, t, c).at(p_new * 1e6, t_new)
    assert found.value == approx(PropsSI("A", "P", p_new * 1e6, "T", t_new, fluid), rel=2e-4)


@pytest.mark.parametrize(
    ("p", "t", "model", "reason"),
    [
        (P, T + 0.02 * NOISE, {"degree": 4}, "5 different powers of T need 5 isotherms, but the points have 4"),
        (*states([1, 50]), {"degree": 2}, "3 different powers of p"),
        (*states([1, 50], [290, 300]), {"degree": (1, 1)}, "4 points cannot"),
        (np.arange(1.0, 9), 290 + 5 * np.arange(8), {"degree": 1}, "the points have 1 isotherm"),
        (*(x[(P < 1) | (T < 290)] for x in (P, T)), {"degree": 2}, r"term p\*T cannot be told"),
        (*states([1, 50], [290]), {}, "too few"),
    ],
)
def test_an_undetermined_model_is_refused_with_the_reason(p, t, model, reason):
    with pytest.raises(so.FitRefused, match=reason):
        so.fit_surface("c", p * 1e6, t, model_speed(p, t), **model)


def test_the_region_is_the_hull_of_the_points():
    kept = P <= 40 + 1.4 * (T - 283.15)
    region = Region.around(P[kept] * 1e6, T[kept])
    assert region.contains(np.array([0.1e6, 100e6, 50e6]), np.array([283.15, 328.15, 305])).all()
    assert not region.contains(np.array([90e6, 105e6, 10e6]), np.array([285, 328.15, 330])).any()
    line = Region.around(P[:11] * 1e6, T[:11])
    assert line.contains(50e6, np.array([283.15, 285])).tolist() == [True, False]


@given(jitter=st.floats(0, 0.1), seed=st.integers(0, 100))
def test_jitter_does_not_split_isotherms(jitter, seed):
    level = isotherms(T + np.random.default_rng(seed).uniform(-jitter, jitter, len(T)))
    assert level.tolist() == np.repeat(range(4), 11).tolist()


@pytest.mark.parametrize(
    "changes",
    [{}, {15: 0.01}, {0: -0.005, 30: 0.01}, dict.fromkeys(range(7, 11), 0.04), dict.fromkeys(range(25, 28), -0.01)],
    ids=["none", "one point", "two points", "solidification", "a stretch"],
)
def test_jumps_are_found_and_smooth_data_has_none(changes):
    c = PropsSI("A", "P", P * 1e6, "T", T, "Toluene") * (1 + 1e-4 * NOISE)
    c[list(changes)] *= 1 + np.array(list(changes.values()))
    jumps = find_jumps(P * 1e6, T, c, np.zeros_like(c), 1e-3)
    assert np.flatnonzero(displaced(jumps, len(c))).tolist() == list(changes)


@pytest.mark.parametrize("first", [0, 11, 22, 33])
@pytest.mark.parametrize("size", [-0.005, 0.01])
def test_a_wrong_first_point_is_not_taken_for_a_step_of_its_isotherm(first, size):
    c = model_speed(P, T) * (1 + 1e-4 * NOISE)
    c[first] *= 1 + size
    jumps = find_jumps(P * 1e6, T, c, np.zeros_like(c), 1e-3)
    assert np.flatnonzero(displaced(jumps, len(c))).tolist() == [first]
