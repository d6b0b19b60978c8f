import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import fsolve, newton

import sonotherm as so

VALUES = np.array([[3.0, 1.0, 4.0, 1.5], [5.0, 9.0, 2.0, 6.0], [5.5, 3.5, 8.0, 7.0]])


@pytest.mark.parametrize("random", [False, True])
@pytest.mark.parametrize(
    "model",
    [
        lambda x: np.cumsum(x, axis=0),
        lambda x: np.cumsum(x, axis=1),
        lambda x: x[::-1],
        lambda x: x - x.mean(),
        lambda x: x / x.max(),
        lambda x: x - np.median(x),
        np.sort,
        lambda x: np.roll(x, 2, axis=1),
        lambda x: np.gradient(x, axis=1),
        lambda x: x + 1e-5 * np.roll(x, 1),
        lambda x: x + 1e-4 * x.mean(),
    ],
)
def test_mixing_is_refused(model, random):
    for u in (1e-9, 0.1):
        with pytest.raises(ValueError, match="propagate_jointly"):
            so.propagate(model, so.type_b("x", VALUES, u, random=random))


@given(pair=st.lists(st.integers(0, 299), min_size=2, max_size=2, unique=True))
def test_one_leak_between_any_two_elements_is_found(pair):
    def model(a, b):
        return a + (np.arange(300) == pair[0]) * (a - b)[pair[1]]

    with pytest.raises(ValueError, match="mixes"):
        so.propagate(model, *(so.type_b(name, np.ones(300), 0.1, random=True) for name in "ab"))


def root_by_fixed_point(x):
    """Converges slowly, and stops when all elements have."""
    root = np.ones_like(x)
    while np.abs(change := 0.1 * (x / root - root)).max() > 1e-11:
        root = root + change
    return root


@pytest.mark.parametrize(
    "root",
    [
        root_by_fixed_point,
        lambda x: newton(lambda r: r * r - x, np.full(x.shape, 2.0)),
        lambda x: fsolve(lambda r: r * r - x, np.full(x.shape, 2.0)),
        lambda x: np.sqrt(x / x.sum()) * np.sqrt(x.sum()),
    ],
)
def test_rounding_that_depends_on_all_elements_is_no_mixing(root):
    for u in (1e-8, 0.1):
        x = so.type_b("x", VALUES.ravel(), u, random=True)
        assert so.propagate(root, x).u == approx(u / 2 / np.sqrt(x.value), rel=1e-3)
        rise = so.type_b("rise", np.arange(6), u * np.arange(6), random=True)  # starts with an exact zero
        found = so.propagate(lambda rise: root(1 + rise) - 1, rise)
        assert found.u == approx(rise.u / 2 / np.sqrt(1 + rise.value), rel=1e-3)


def test_closures_gaps_and_broadcasting_are_no_mixing():
    x = so.type_b("x", np.where(VALUES > 8, np.nan, VALUES), 0.1, random=True)
    found = so.propagate(lambda x, k: VALUES * x + k, x, so.type_b("k", np.zeros(4), 0.2))
    assert found.u == approx(np.hypot(0.1 * x.value, 0.2), nan_ok=True)


def test_a_joint_model_must_keep_the_trials():
    with pytest.raises(ValueError, match="first axis"):
        so.propagate_jointly(np.cumsum, so.type_b("x", [1, 2, 3], 0.1, random=True))
