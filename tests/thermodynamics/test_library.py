import numpy as np
import pytest
from pytest import approx

import sonotherm as so
from sonotherm.thermodynamics import evaluation

PRESSURES = np.array([1e5, 4e7, 9e7])


def simulated_surfaces(liquid, stiffness=3.5e-6):
    """Of a made-up oil: c(p, T), and one isobar of ρ and cp."""
    p, t = (x.ravel() for x in np.meshgrid(np.linspace(1e5, 1e8, 6), np.linspace(290, 330, 5)))
    isobar = np.full(5, 1e5), np.unique(t)
    measured = {
        "c": ((p, t), 1470 + stiffness * p - 3.2 * (t - 290), 1),
        "rho": (isobar, 920 - 0.7 * (isobar[1] - 290), (0, 1)),
        "cp": (isobar, 1900 + 3 * (isobar[1] - 290), (0, 1)),
    }
    surfaces = []
    for name, (state, values, degree) in measured.items():
        scaled = values * so.type_b(f"scale of {liquid} {name}", 1, 1e-3)
        noisy = scaled + so.type_b("noise", 0 * values, 1e-5 * values, random=True)
        surfaces.append(so.fit_surface(f"{liquid} {name}", *state, noisy, degree=degree))
    return surfaces


@pytest.fixture(scope="module")
def surfaces():
    return simulated_surfaces("oil")


def test_identities_have_no_uncertainty(surfaces):
    found = so.acoustic_method(*surfaces, PRESSURES, [[300], [320]])
    one = found["adiabatic_compressibility"] * found["density"] * found["speed_of_sound"] ** 2
    assert one.value == approx(1)
    assert one.u == approx(0, abs=1e-10)
    assert (found["speed_of_sound"] - surfaces[0].at(PRESSURES, [[300], [320]])).u == approx(0, abs=1e-7)


def test_states_stay_correlated_across_blocks_and_calls(surfaces, monkeypatch):
    monkeypatch.setattr(evaluation, "LINEAR_BLOCK", 2)
    found = so.acoustic_method(*surfaces, PRESSURES, 310)
    ratio = found["speed_of_sound"][2] / found["speed_of_sound"][0]
    assert ratio.budget["scale of oil c"] == approx(0, abs=1e-10)
    alone = so.acoustic_method(*surfaces, PRESSURES[2], 310)["heat_capacity"]
    assert (found["heat_capacity"][2] - alone).u < 1e-5 * alone.u


def test_two_liquids_do_not_share_the_error_of_the_integration(surfaces):
    a, b = (so.acoustic_method(*s, 9e7, 310)["heat_capacity"] for s in (surfaces, simulated_surfaces("other", 3e-6)))
    line = "degree of the acoustic integration"
    assert a.budget[line] > 0
    assert (a - b).budget[line] == approx(np.hypot(a.budget[line], b.budget[line]))
    assert so.covariance(a, b) == 0
