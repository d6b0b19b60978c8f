import math

import GTC
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import sonotherm as so


def test_gum_h1_end_gauge(gum):
    inputs = [
        so.type_b(
            name, x["x"], x.get("u"), half_width=x.get("half_width"), distribution=x["dist"], dof=x["dof"] or math.inf
        )
        for name, x in gum["H1"]["inputs"].items()
    ]

    def model(ls, d0, d1, d2, alpha_s, d_alpha, d_theta, theta_bar, delta):
        return ls + d0 + d1 + d2 - ls * (d_alpha * (theta_bar + delta) + alpha_s * d_theta)

    length, expected = so.propagate(model, *inputs), gum["H1"]["recomputed"]
    assert length.value == approx(expected["l"], abs=1e-6)
    assert (length.u, length.dof) == approx((expected["u"], expected["dof"]), rel=1e-5)
    assert length.expanded(probability=0.99) == approx(
        GTC.reporting.k_factor(expected["dof"], 99) * expected["u"], rel=1e-5
    )


def test_gum_h2_simultaneous_readings(gum):
    means = so.type_a("readings", np.transpose(list(gum["H2"]["inputs"].values())) * [1, 1e-3, 1])
    models = {
        "R": lambda v, i, phi: v * np.cos(phi) / i,
        "X": lambda v, i, phi: v * np.sin(phi) / i,
        "Z": lambda v, i, phi: v / i,
    }
    found = {name: so.propagate(model, means[0], means[1], means[2]) for name, model in models.items()}
    expected = gum["H2"]["recomputed"]
    for name, result in found.items():
        assert (result.value, result.u) == approx(expected[name], rel=1e-6)
        assert result.dof == approx(4)
    for a, b in ("RX", "RZ", "XZ"):
        assert so.correlation(found[a], found[b]) == approx(expected[f"r_{a}{b}"], abs=1e-6)


def test_gum_h3_thermometer_calibration(gum):
    t, b = np.array(gum["H3"]["inputs"]["t"]), gum["H3"]["inputs"]["b"]
    line = so.fit_linear(np.column_stack([np.ones_like(t), t - 20]), b, "thermometer").coefficients
    found = {"y1": line[0], "y2": line[1], "b_at_30": so.propagate(lambda y1, y2: y1 + 10 * y2, line[0], line[1])}
    expected = gum["H3"]["recomputed"]
    for name, result in found.items():
        assert (result.value, result.u) == approx(expected[name], rel=2e-5)
        assert result.dof == approx(expected["dof"])
    assert so.correlation(line[0], line[1]) == approx(expected["r"], abs=1e-5)


@given(
    relative=st.lists(st.floats(1e-7, 0.03), min_size=5, max_size=5),
    dofs=st.lists(st.sampled_from([2, 7, 50, math.inf]), min_size=5, max_size=5),
)
def test_property_budgets_agree_with_gtc(relative, dofs):
    values = {"path": 0.0256, "delay": 18.288e-6, "density": 916.3, "molar_mass": 0.8989, "bridgman_delta": 3.844}
    stated = list(zip(values.items(), relative, dofs, strict=True))
    theirs = {name: GTC.ureal(x, x * r, dof) for (name, x), r, dof in stated}
    ours = {name: so.type_b(name, x, x * r, dof=dof) for (name, x), r, dof in stated}
    c, rho = theirs["path"] / theirs["delay"], theirs["density"]
    per_volume = 6.02214076e23 * rho / theirs["molar_mass"]
    expected = {
        "acoustic_impedance": rho * c,
        "adiabatic_compressibility": 1 / (rho * c * c),
        "surface_tension": 6.33e-10 * rho * c**1.5,
        "thermal_conductivity": 3 * theirs["bridgman_delta"] * per_volume ** (2 / 3) * 1.380649e-23 * c,
    }
    speed = so.propagate(so.speed_of_sound, ours.pop("path"), ours.pop("delay"))
    found = so.derive_properties(speed_of_sound=speed, **ours)
    for name, y in expected.items():
        assert found[name].value == approx(y.x, rel=1e-12, abs=0)
        for source, x in theirs.items():
            assert found[name].budget.get(source, 0) == approx(GTC.component(y, x), rel=1e-7, abs=0)
        assert min(found[name].dof, 1e5) == approx(min(y.df, 1e5), rel=1e-6)


@given(r=st.floats(-1, 1))
def test_correlated_inputs_agree_with_gtc(r):
    a, b = GTC.multiple_ureal([3.0, 5.0], [0.1, 0.4], 6)
    GTC.set_correlation(r, a, b)
    expected = a * a / b + GTC.ureal(0, 0.05, 3)
    pair = so.correlated("pair", [3, 5], [[0.01, 0.04 * r], [0.04 * r, 0.16]], dof=6)
    found = so.propagate(lambda x, y, z: x * x / y + z, pair[0], pair[1], so.type_b("z", 0, 0.05, dof=3))
    assert (found.u, found.dof) == approx((expected.u, expected.df), rel=1e-6)


@pytest.mark.parametrize(
    "matrix",
    [[[1, 2], [2, 1]], [[1, 0.5], [0.1, 1]], [[-1, 0], [0, 1]], [[1e-20, 1e-9], [1e-9, 1]], [[0, 1e-12], [1e-12, 1]]],
)
def test_invalid_covariance_is_refused(matrix):
    with pytest.raises(ValueError, match="covariance"):
        so.correlated("bad", [1, 2], matrix)


def test_shared_errors_cancel_in_a_difference_and_random_ones_do_not():
    common, random = (so.type_b("x", [1, 2], 0.3, random=kind) for kind in (False, True))
    assert so.propagate(np.subtract, common[0], common[1]).u == approx(0, abs=1e-9)
    assert so.propagate(np.subtract, random[0], random[1]).u == approx(0.3 * math.sqrt(2))
    assert so.propagate_jointly(lambda x: x.mean(axis=-1), random).u == approx(0.3 / math.sqrt(2))
    assert so.propagate_jointly(lambda x: x.mean(axis=-1), common).u == approx(0.3)


def test_misuse_is_refused():
    with pytest.raises(ValueError, match="named 'x'"):
        so.propagate(np.add, so.type_b("x", 1, 0.1), so.type_b("x", 1, 0.1, dof=3))
    with pytest.raises(ValueError, match="propagate_jointly"):
        so.propagate(np.mean, so.type_b("x", [1, 2], 0.1))
    with pytest.raises(ValueError, match="shape of the result"):
        so.propagate(np.add, so.type_b("x", 1, 0.1, random=True), [1, 2])


@pytest.mark.parametrize(
    ("value", "uncertainty", "printed"),
    [
        (1402.5123, 3.967, ("1402.5", "4.0")),
        (100.021473, 0.000352, ("100.02147", "0.00035")),
        (1285123.0, 3961.0, ("1285100", "4000")),
        (2.34567, 0.0996, ("2.35", "0.10")),
        (-0.0001, 0.12, ("0.00", "0.12")),
        (1.5, 0.0, ("1.5", "0")),
        (math.nan, 1.0, ("", "")),
    ],
)
def test_rounding(value, uncertainty, printed):
    assert so.round_to_uncertainty(value, uncertainty) == printed
