import math
import operator

import GTC
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import erf

import sonotherm as so

GTC_NAMES = {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")}
OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv]
signed_sizes = st.builds(lambda sign, power: sign * 10**power, st.sampled_from([-1, 1]), st.floats(-12, 12))


def assert_agrees(ours, theirs, rel=1e-12):
    assert (ours.value, ours.u) == approx((theirs.x, theirs.u), rel=rel, abs=0)


@given(x=signed_sizes, y=signed_sizes, relative=st.floats(-14, 2), operation=st.sampled_from(OPERATORS))
def test_operators_agree_with_gtc_at_any_size(x, y, relative, operation):
    u = abs(x) * 10**relative
    a, b, their_a, their_b = so.type_b("a", x, u), so.type_b("b", y, u), GTC.ureal(x, u), GTC.ureal(y, u)
    assert_agrees(operation(a, b), operation(their_a, their_b))
    for plain in (y, np.float64(y), np.array(y)):
        assert_agrees(operation(a, plain), operation(their_a, y))
        assert_agrees(operation(plain, a), operation(y, their_a))
    assert (a - a).u == (a / a).u == (-a + +a).u == 0


@given(values=st.lists(st.floats(0.1, 3), min_size=3, max_size=3), r=st.floats(-0.9, 0.9))
def test_a_formula_with_correlated_inputs_agrees_with_gtc(values, r):
    def formula(v, i, phi, library):
        return v / i * library.cos(phi) + 2**v - i**phi * library.sqrt(v) + (-i) ** 3

    theirs = GTC.multiple_ureal(values[:2], [0.1, 0.2], 6)
    GTC.set_correlation(r, *theirs)
    expected = formula(*theirs, GTC.ureal(values[2], 0.05, 3), GTC)
    pair = so.correlated("pair", values[:2], [[0.01, 0.02 * r], [0.02 * r, 0.04]], dof=6)
    found = formula(pair[0], pair[1], so.type_b("phi", values[2], 0.05, dof=3), np)
    assert_agrees(found, expected, rel=1e-9)
    assert found.dof == approx(expected.df)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *((name, [-0.3]) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "arctan", "arcsinh", "exp")),
        *((name, [1e-20]) for name in ("sqrt", "log", "log10")),
        *((name, [1 - 2.0**-30]) for name in ("arcsin", "arccos", "arctanh")),
        ("arccosh", [1 + 2.0**-30]),
        ("sin", [1e7]),
        ("sin", [0.0]),
        ("tan", [math.pi / 2 - 1e-9]),
        ("arctan2", [0.0, -1.0]),
        ("arctan2", [2.0, 0.0]),
    ],
)
def test_ufuncs_agree_with_gtc_up_to_the_edges_of_their_domains(name, values):
    ours = getattr(np, name)(*(so.type_b(f"x{i}", x, 1e-3) for i, x in enumerate(values)))
    theirs = getattr(GTC, GTC_NAMES.get(name, name))(*(GTC.ureal(x, 1e-3) for x in values))
    assert_agrees(ours, theirs, rel=1e-8)


@pytest.mark.parametrize(
    ("function", "x", "slope"),
    [
        (abs, -2, -1),
        (abs, 0, 1),
        (np.cbrt, -8, 1 / 12),
        (np.radians, 30, math.pi / 180),
        (lambda x: np.hypot(x, 4), -3, -0.6),
        (lambda x: np.maximum(x, 1), 2, 1),
        (lambda x: np.minimum(x, 1), 2, 0),
        (lambda x: x**2, 0, 0),
        (lambda x: x**1, 0, 1),
        (lambda x: x**-101, -1, -101),
        (lambda x: 0**x, 2, 0),
        (erf, 0, 2 / math.sqrt(math.pi)),
    ],
)
def test_signed_slopes(function, x, slope):
    x = so.type_b("x", x, 0.1)
    assert so.covariance(function(x), x) == approx(slope * 0.01, rel=1e-8)


def test_an_infinite_slope_gives_no_number():
    assert np.sqrt(so.type_b("x", [0, 0, 4], [0.1, 0, 0.1])).u == approx([np.nan, 0, 0.025], nan_ok=True)
    assert np.isnan([np.arcsin(so.type_b("x", 1, 0.1)).u, ((-2) ** so.type_b("x", 2, 0.1)).u]).all()


def test_per_point_noise_keeps_its_identity():
    x = so.type_b("noise", [1, 2, 4], 0.1, random=True)
    assert (np.array([1, 2, 3]) * x).u_random == approx([0.1, 0.2, 0.3])
    assert (x - x[0]).u == approx(np.sqrt([0, 0.02, 0.02]))
    assert (x - np.mean(x)).u == approx(0.1 * math.sqrt(2 / 3))
    assert so.correlation(x, x[::-1]) == approx([0, 1, 0])
    assert so.monte_carlo(np.subtract, x, x[::-1], trials=10_000).u == approx(np.sqrt([0.02, 0, 0.02]), rel=0.03)
    assert (x - x.reshaped((3, 1))).u == approx(math.sqrt(0.02) * (1 - np.eye(3)))
    copies = x * np.ones((4, 1))
    assert np.mean(copies, axis=0).u == approx(0.1)
    assert np.sum(copies).u == approx(0.4 * math.sqrt(3))
    assert np.cumsum(x + so.type_b("offset", 0, 0.2)).u == approx(np.sqrt([0.05, 0.18, 0.39]))


def test_a_long_vector_has_a_mean_but_no_square_matrix():
    x = so.type_b("noise", np.ones(40_000), 1, random=True)
    assert np.mean(x).u == approx(1 / 200)
    with pytest.raises(ValueError, match="fewer points"):
        x - np.mean(x)


@pytest.mark.parametrize(
    "misuse",
    [
        *(np.array, np.floor, np.sort, np.std, np.modf, np.add.reduce, np.multiply.accumulate, float),
        lambda x: np.array([x[0], x[1]]),
        lambda x: np.ones(2) @ x,
        lambda x: np.add.outer(x, x),
        lambda x: np.where([True, False], x, 0),
        lambda x: np.sum(x, keepdims=True),
        lambda x: operator.iadd(np.ones(2), x),
        lambda x: np.ones(2) < x,
        lambda x: x * 1j,
        lambda x: x + None,
        lambda x: x + "1",
        lambda x: x + [x[0], x[1]],  # noqa: RUF005
        lambda x: so.type_b("z", np.array([1j]), 1),
        lambda x: so.propagate(lambda y: y * 1j, x),
    ],
)
def test_what_cannot_carry_uncertainty_is_refused(misuse):
    with pytest.raises(TypeError):
        misuse(so.type_b("x", [1, 2], 0.1))


def test_labelled_arrays_keep_the_uncertainty():
    x, labelled = so.type_b("x", [1, 2], 0.1), xr.DataArray([1.0, 3.0])
    for product in (x * labelled, (labelled * x).data, labelled.to_series() * x):
        assert product.u == approx([0.1, 0.3])


def test_an_uncertain_is_still_an_ordinary_object():
    x = so.type_b("x", [0, np.nan], 0.1)
    assert x and x in {x} and x != so.type_b("x", [0, np.nan], 0.1)
    assert (np.shape(x), np.ndim(x), np.size(x), list(np.isnan(x))) == ((2,), 1, 2, [False, True])
    assert (x * np.ma.array([1, 1], mask=[True, False])).value == approx([np.nan, np.nan], nan_ok=True)
