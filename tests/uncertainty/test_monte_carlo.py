import math
import tracemalloc

import numpy as np
import pytest
from pytest import approx

import sonotherm as so


def inputs_of(example):
    return [
        so.type_b(name, x["x"], x.get("u"), half_width=x.get("half_width"), distribution=x["dist"])
        for name, x in example["inputs"].items()
    ]


@pytest.mark.parametrize(
    ("example", "distribution", "last_u", "tolerance", "linear_holds"),
    [
        ("9.2.2", "normal", 1, 0.02, True),
        ("9.2.3", "rectangular", 1, 0.02, True),
        ("9.2.4", "rectangular", 10, 0.05, False),
    ],
)
def test_jcgm_101_additive_models(gum, example, distribution, last_u, tolerance, linear_holds):
    inputs = [so.type_b(f"x{i}", 0, u, distribution=distribution) for i, u in enumerate([1, 1, 1, last_u])]

    def model(a, b, c, d):
        return a + b + c + d

    found, expected = so.monte_carlo(model, *inputs), gum[f"JCGM101_{example}"]["recomputed"]
    assert (found.u, found.low, found.high) == approx((expected["u"], *expected["interval_95"]), abs=tolerance)
    assert found.confirms(so.propagate(model, *inputs), digits=2) == linear_holds


def test_jcgm_101_mass_calibration(gum):
    def model(mass, difference, air, weight, reference):
        return (mass + difference) * (1 + (air - 1.2) * (1 / weight - 1 / reference)) - 100000

    inputs, quoted = inputs_of(gum["JCGM101_9.3"]), gum["JCGM101_9.3"]["quoted"]
    linear, found = so.propagate(model, *inputs), so.monte_carlo(model, *inputs, shortest=True)
    assert linear.u == approx(quoted["u_first_order"], abs=5e-5)
    assert (found.mean, found.u) == approx((quoted["dm"], quoted["u_monte_carlo"]), abs=3e-4)
    assert [found.low, found.high] == approx(quoted["shortest_interval_95"], abs=0.005)
    assert not found.confirms(linear)


def test_jcgm_101_comparison_loss(gum):
    def model(x1, x2):
        return x1**2 + x2**2

    inputs = inputs_of(gum["JCGM101_9.4"])
    linear, found = so.propagate(model, *inputs), so.monte_carlo(model, *inputs, shortest=True)
    assert linear.u == 0
    assert (found.mean, found.u) == approx((5e-5, 5e-5), rel=0.005)
    # The output is exponential, so its shortest interval starts at zero.
    assert (found.low, found.high) == approx((0, -5e-5 * math.log(0.05)), abs=1e-6)
    assert not found.confirms(linear)


@pytest.mark.parametrize(
    ("statement", "end"),
    [
        ({"u": 1, "dof": 5}, 2.571),
        ({"half_width": 1, "distribution": "triangular"}, 1 - math.sqrt(0.05)),
        ({"half_width": 1, "distribution": "arcsine"}, math.sin(0.95 * math.pi / 2)),
    ],
)
def test_distributions(statement, end):
    found = so.monte_carlo(lambda x: x, so.type_b("x", 0, **statement), trials=300_000)
    assert (found.low, found.high) == approx((-end, end), rel=0.01)


def test_shared_and_random_sources_and_the_seed():
    def run(seed):
        shared, random = so.type_b("a", [1, 2], 3), so.type_b("b", [0, 0], 4, random=True)
        return so.monte_carlo(lambda x, y, k: (k * (x + y)).sum(axis=-1), shared, random, 2, trials=100_000, seed=seed)

    assert run(1).u == approx(2 * math.sqrt(36 + 32), rel=0.01)
    assert run(1) == run(1) != run(2)


def test_memory_does_not_grow_with_the_trials():
    def peak(trials):
        tracemalloc.start()
        so.monte_carlo(np.exp, so.type_b("x", np.ones(5), 0.1), trials=trials)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(500_000) < 1.5 * peak(20_000)
