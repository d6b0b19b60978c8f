import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import curve_fit

import sonotherm as so
from projects import states
from strd import digits, read_strd

P, T = states(np.linspace(0.1, 150, 11), np.linspace(290, 360, 6))
NOISE = np.random.default_rng(0).normal(size=len(P))


def rational(x, b):
    top = len(b) // 2 + 1
    return np.polyval(b[:top][::-1], x) / np.polyval([*b[top:][::-1], 1], x)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", ["Thurber", "Hahn1", "Kirby2", "Misra1a"])
def test_nist_nonlinear_sets(name, start):
    (y, x), table, deviation = read_strd(name)
    model = (lambda b: b[0] * (1 - np.exp(-b[1] * x))) if name == "Misra1a" else lambda b: rational(x, b)
    fit = so.fit_nonlinear(model, table[:, start], y, name)
    assert digits(fit.coefficients.value, table[:, 2]) >= 6
    assert digits(fit.coefficients.u, table[:, 3]) >= 6
    assert fit.scatter == approx(deviation, rel=1e-6)


def tait(state, a0, a1, b0, b1, c):
    p, t = state[0], state[1] - 273.15
    return (a0 + a1 * t) / (1 - c * np.log((b0 + b1 * t + p) / (b0 + b1 * t + 0.1)))


def test_tait_coefficients_and_covariance_agree_with_scipy():
    true = [885, -0.93, 115, -0.6, 0.088]
    density = tait((P, T), *true) + 0.05 * NOISE
    expected, covariance = curve_fit(tait, (P, T), density, true, xtol=1e-14, ftol=1e-14)
    surface = so.fit_surface("density", P * 1e6, T, density, model="tait")
    printed = surface.coefficients.transform(surface.form.to_plain_powers())
    assert surface.form.names == ["A: 1", "A: T", "B: 1", "B: T", "C: 1"]
    assert printed.value == approx(expected, rel=1e-6)
    assert printed.u == approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_tait_gives_the_derivatives_of_a_real_liquid():
    density = PropsSI("D", "P", P * 1e6, "T", T, "Toluene")
    surface = so.fit_surface("density", P * 1e6, T, density * (1 + 5e-5 * NOISE), model="tait")
    for variable, key in (("pressure", "d(D)/d(P)|T"), ("temperature", "d(D)/d(T)|P")):
        found = so.propagate_jointly(surface.slope(P * 1e6, T, variable), surface.errors)
        true = PropsSI(key, "P", P * 1e6, "T", T, "Toluene")
        assert found.value == approx(true, rel=0.02)
        assert np.mean(np.abs(found.value - true) <= found.expanded()) > 0.9


@pytest.mark.parametrize("model", ["vogel", "log_polynomial"])
@pytest.mark.parametrize("fluid", ["Toluene", "n-Dodecane", "Ethanol"])
def test_viscosity_models_follow_real_liquids_and_keep_a_scale_error(fluid, model):
    p, t = P * 0.66e6 + 1e5, T + 10 * (fluid == "n-Dodecane") - 15 * (fluid == "Ethanol")
    true = PropsSI("V", "P", p, "T", t, fluid)
    measured = true * (1 + 0.003 * NOISE)
    found = so.fit_surface("viscosity", p, t, so.type_b("scale", measured, 0.02 * measured), model=model).at(p, t)
    assert found.value == approx(true, rel=0.015)
    assert found.budget["scale"] == approx(0.02 * found.value, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "temperatures", "reason"), [("vogel", [290, 300], "3 isotherms"), ("tait", [290], "2 isotherms")]
)
def test_an_undetermined_equation_is_refused(model, temperatures, reason):
    p, t = states(None, temperatures)
    with pytest.raises(so.FitRefused, match=reason):
        so.fit_surface("y", p * 1e6, t, 900 + p / 2, model=model, degree=1)
