"""Designs and mishaps that would give a wrong number with a small uncertainty, were nothing said."""

import numpy as np
import pytest
from pytest import approx

import bursts
import sonotherm as so
from projects import evaluate, states, write_campaign, write_csv
from samples import coolprop, write_piston_campaign
from sonotherm.project.preflight import check_project
from sonotherm.surfaces.jumps import displaced, find_jumps


def speed(p, t):
    return coolprop("A", "Toluene", p * 1e6, t)


def noise(count, size=2e-5):
    return 1 + size * np.random.default_rng(0).normal(size=count)


def outcome(tmp_path, p, t, factor=1.0):
    folder = write_campaign(tmp_path, tables={"speed_of_sound": {"file": "c.csv", "u": "0.02 %"}})
    write_csv(folder / "c.csv", "p [MPa],T [K],c [m/s]", p, t, speed(p, t) * noise(len(p)) * factor)
    return evaluate(folder)


P, T = states(np.linspace(0.1, 200, 11))
SEVEN = states(np.linspace(0.1, 200, 11), np.linspace(283, 343, 7))
ALONE = np.append(SEVEN[0], 100), np.append(SEVEN[1], 318)
L_SHAPE = (P < 1) | (T < 290)


@pytest.mark.parametrize(
    ("p", "t", "factor", "words"),
    [
        (*states([0.1, 200]), 1, "Too few isotherms or isobars"),
        (P[L_SHAPE], T[L_SHAPE], 1, "how the effect of pressure changes"),
        (P[:11], 300 + P[:11] * 1.5 / 200, 1, "is no isotherm"),
        (P, T, 1 + 0.011 * (T[11] == T), "on one whole isotherm"),
        (*SEVEN, 1 + 0.011 * (SEVEN[1] == 283), "on the whole isotherm at 283.00 K"),
        (P, T, 1 + 0.011 * (P < 1), "on the whole isobar at 0.1 MPa"),
        (*ALONE, 1 + 0.03 * (ALONE[1] == 318), "318.00 K (c.csv:79)"),
        (P, T, 5000 / speed(P, T), "does not rise with pressure"),
    ],
)
def test_a_warning_names_the_trouble(tmp_path, p, t, factor, words):
    assert words in outcome(tmp_path, p, t, factor).said("warning")


@pytest.mark.parametrize("design", [(P, T), SEVEN, states([0.1, 50, 100, 150, 200, 300, 400, 500])])
def test_sound_designs_draw_no_warning(tmp_path, design):
    assert outcome(tmp_path, *design).said("warning") == ""


@pytest.mark.parametrize("pressures", [[0.1, 200, 400], [0.1, 160, 320, 480]])
def test_few_pressures_give_an_honest_uncertainty_or_a_warning(tmp_path, pressures):
    result = outcome(tmp_path, *states(pressures))
    grid = result["properties"]
    error = grid.speed_of_sound.values.ravel() - speed(*states(grid.pressure / 1e6, grid.temperature))
    covered = np.mean(np.abs(error) <= grid.expanded_u_speed_of_sound.values.ravel())
    assert covered > 0.8 or "Too few isotherms or isobars" in result.said("warning")


def test_temperature_that_follows_pressure_is_not_fitted_as_a_variable():
    p, t = P[:11], 300 + P[:11] / 20
    found = so.fit_surface("c", p * 1e6, t, speed(p, t) * noise(11)).at(p * 1e6, t + 0.2)
    assert found.value == approx(speed(p, t + 0.2), rel=2e-3)


def test_repeated_shots_do_not_make_the_states_look_better_than_they_are(tmp_path):
    of_states = noise(len(P), 3e-4)
    once = so.fit_surface("c", P * 1e6, T, speed(P, T) * of_states)
    p, t, c = (x.repeat(10) for x in (P, T, speed(P, T) * of_states))
    repeated = so.fit_surface("c", p * 1e6, t, c * noise(len(c)))
    assert repeated.form.terms == once.form.terms
    assert repeated.at(P * 1e6, T).u == approx(once.at(P * 1e6, T).u, rel=0.1)
    assert not outcome(tmp_path, p, t, of_states.repeat(10))["points/speed_of_sound"].jump.any()


@pytest.mark.parametrize(
    "pulses",
    [{6: 1, 24: 0.5, 30: 0.1}, {10: 3, 19: 1, 37: 0.4}, {30: 1, 48: 0.2, 60: 0.45}],
    ids=["early echo", "late drive pulse", "multiple in a buffer rod"],
)
def test_automatic_gates_are_right_or_flagged(pulses):
    time = np.arange(6250) * bursts.DT
    record = sum(height * bursts.gaussian(time - at * 1e-6) for at, height in pulses.items())
    result = so.time_of_flight(record + np.random.default_rng(0).normal(0, 1e-3, len(time)), bursts.DT)
    assert result.quality.item() or result.time_of_flight.item() == approx(18e-6, abs=1e-9)


def piston(tmp_path, p, t, offset):
    travel, amount = 9 * np.log((p + 120) / 120.1) + offset, {"initial_volume": f"{10 * np.pi} cm3"}
    return evaluate(write_piston_campaign(tmp_path, p, t, travel, {290: 1010, 300: 1000}, amount))


@pytest.mark.parametrize(("offset", "warns"), [(0, False), (2, True), (-0.71, True)])
def test_the_pistons_zero_is_checked_without_an_ambient_reading(tmp_path, offset, warns):
    said = piston(tmp_path, np.linspace(10, 200, 8), [300] * 8, offset).said("warning")
    assert ("travel is zero at ambient" in said) == warns


def test_a_warm_piston_reading_keeps_its_isotherms_filling(tmp_path):
    p = np.linspace(0.1, 200, 6)
    steady, warm = (
        piston(tmp_path, p, t, 0)["points/density"].density.values
        for t in ([300] * 6, [300, 300.8, 300, 301.5, 300, 300])
    )
    assert warm == approx(steady)


def test_excluded_rows_may_be_blank_and_na_excludes_nothing(tmp_path):
    folder = write_campaign(tmp_path, tables={"density": "rho.csv"})
    write_csv(
        folder / "rho.csv",
        "t [s],p [MPa],T [K],rho [kg/m3],exclude",
        [0, 1, 2],
        [1, 2, 3],
        [300, "", 300],
        [900, "", 901],
        ["NA", "failed", ""],
    )
    result = evaluate(folder)
    assert result["points/density"].used.values.tolist() == [1, 1]
    assert "not among the points: rho.csv:3" in result.said("note")


@pytest.mark.parametrize(
    ("p", "t", "words"),
    [(20, 5771, "above 1000 K in c.csv:46"), (20, 822, "temperature is far above all"), (2003, 298, "pressure is far")],
)
def test_a_lost_decimal_mark_is_named(tmp_path, p, t, words):
    folder = write_campaign(tmp_path, tables={"speed_of_sound": {"file": "c.csv", "u": "0.02 %"}})
    write_csv(folder / "c.csv", "p [MPa],T [K],c [m/s]", [*P, p], [*T, t], [*speed(P, T), 1400])
    _, faults, warnings = check_project(folder)
    assert words in " ".join(warnings) and not faults


@pytest.mark.parametrize(("factor", "words"), [(0.5, "twice the distance"), (1.02, "Check the sample"), (1.005, "")])
def test_a_gross_deviation_from_a_reference_is_a_warning(tmp_path, factor, words):
    settings = {"fits": {"speed_of_sound": {"degree": 2}}, "compare": [{"fluid": "Toluene"}]}
    folder = write_campaign(tmp_path, tables={"speed_of_sound": {"file": "c.csv", "u": "0.02 %"}}, **settings)
    write_csv(folder / "c.csv", "p [MPa],T [K],c [m/s]", P, T, factor * speed(P, T))
    said = evaluate(folder).said("warning")
    assert words in said and ("deviates from Toluene" in said) == bool(words)


@pytest.mark.parametrize("isotherms", [4, 12])
def test_jumps_are_found_among_thousands_of_points(isotherms):
    p, t = states(np.linspace(0.1, 200, 500), np.linspace(280, 340, isotherms))
    values = (1400 + 3 * p - 3.5 * (t - 300)) * noise(len(p), 2e-4)
    values[[7, 1200]] *= 1.003
    values[900:1000] *= 1.002
    jumps = find_jumps(p * 1e6, t, values, np.zeros(len(p)), smallest=1e-3)
    assert np.flatnonzero(displaced(jumps, len(p))).tolist() == [7, *range(900, 1000), 1200]
