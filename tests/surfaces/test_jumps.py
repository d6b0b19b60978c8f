"""Screening on published tables, and on simulated campaigns of real liquids."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import screening as study
from projects import model_density, states
from reference_data import reference_file
from simulate_camelina import true_speed
from sonotherm.core.quantities import MEASURANDS
from sonotherm.formats.thermoml.document import PRESSURE, TEMPERATURE, read_thermoml
from sonotherm.instruments.points import Points
from sonotherm.surfaces.background import TYPICAL, Background
from sonotherm.surfaces.jumps import scaled_readings
from sonotherm.surfaces.screening import off_the_surface
from sonotherm.uncertainty.core import Uncertain


def screened(quantity, p, t, values, data_set=None):
    """The marked states in MPa and K, and the warnings."""
    p, t, values = (np.array(x, dtype=float) for x in (p, t, values))
    good = np.zeros(len(p), dtype=int)
    points = Points(Uncertain(p * 1e6), Uncertain(t), Uncertain(values), list(map(str, range(len(p)))), good > 0, good)
    marked, findings = off_the_surface(MEASURANDS[quantity], points, good == 0, data_set)
    return list(zip(p[marked].tolist(), t[marked].tolist(), strict=True)), [finding.text for finding in findings]


def published(file, block):
    (series,) = [series for series in read_thermoml(reference_file(file)).series if series.block == block]
    rows = [(point.state[PRESSURE] / 1e3, point.state[TEMPERATURE], point.value) for point in series.points]
    return screened(series.quantity, *np.transpose(rows))


def ionic_liquids(*sets):
    table = pd.read_csv(reference_file("literature/ionic_liquids.csv"))
    return table[table["set"].isin(sets)]


def densities(table, data_set=None):
    return screened("density", table["p [MPa]"], table["T [K]"], table["density [kg/m3]"], data_set)


@pytest.fixture(scope="module")
def laboratories():
    papers = pd.read_csv(reference_file("literature/ionic_liquid_papers.csv"))
    table = ionic_liquids(*papers["set"][papers["liquid"] == "1-butyl-3-methylimidazolium tetrafluoroborate"])
    assert (table["set"].nunique(), len(table)) == (14, 1056)
    return table


@pytest.mark.parametrize(("name", "expected"), [("wmmyn", []), ("YzpwV", []), ("axKGW", [(30, 372.4)])])
def test_published_densities(name, expected):
    marked, warnings = densities(ionic_liquids(name))
    assert marked == expected and len(warnings) == len(expected)


def test_the_viscosity_of_butane_has_no_jump():
    assert published("literature/s10765-006-0053-2.xml", 2) == ([], [])


def test_the_wrong_corner_of_nonane_is_named():
    marked, (warning,) = published("tables/s10765-006-0079-5.xml", 1)
    assert (0.1, 393.15) in marked and all(p <= 10 and t > 350 for p, t in marked)
    # It lies 2 % off the trend of the others, and more once its neighbours, which are high too, are set aside.
    assert 1.5 < float(warning.split(" % at 0.1 MPa, 393.15 K")[0].split()[-1]) < 3.5


def test_laboratories_are_judged_each_by_its_own_scatter(laboratories):
    # 0.15 % is far less than the laboratories differ by.
    table, wrong = laboratories.copy(), laboratories.index[laboratories["set"] == "LgCwN"][58]
    table.loc[wrong, "density [kg/m3]"] *= 1.0015
    marked, _ = densities(table, pd.factorize(table["set"])[0])
    assert marked == [tuple(table.loc[wrong, ["p [MPa]", "T [K]"]])]


@pytest.mark.parametrize("order", [["set"], ["T [K]", "p [MPa]"]])
def test_laboratories_in_one_table_draw_one_warning(laboratories, order):
    marked, (warning,) = densities(laboratories.sort_values(order, kind="stable"))
    assert not marked and "offset from one another" in warning and "list under tables.density" in warning


@pytest.mark.parametrize("noise", [1e-4, 1e-3])
def test_repeats_with_many_outliers_are_not_taken_for_several_sets(noise):
    random = np.random.default_rng(0)
    p, t = (np.tile(x, 2) for x in states(np.linspace(0.1, 100, 15), np.linspace(280, 350, 8)))
    values, wrong = model_density(p, t) * (1 + noise * random.normal(size=len(p))), np.arange(5, 120, 12)
    values[wrong] *= 1.03
    assert set(screened("density", p, t, values)[0]) == set(zip(p[wrong], t[wrong], strict=True))


def test_a_step_of_the_last_digit_is_no_jump():
    p = np.arange(1, 21)
    assert screened("density", p, [300] * 20, np.round(700 + 1.05 * p + 0.01)) == ([], [])


def test_a_noisy_thermometer_displaces_no_isotherm():
    p, t = states(np.linspace(0.1, 660, 26), [3, 10, 20, 30])
    read = t + 273.15 + np.random.default_rng(0).normal(0, 0.03, len(t))
    assert screened("speed_of_sound", p, read, true_speed(p, t)) == ([], [])


def test_smooth_liquids_draw_no_warning():
    assert not any(warned for _, warned in study.false_alarms(range(0, 60, 5)))


@pytest.mark.parametrize("fault", study.FAULTS)
def test_planted_faults_are_marked(fault):
    assert all(outcome.is_exact for outcome in study.detections([3, 22], fault))


def test_the_order_of_the_rows_does_not_matter():
    campaign, moved = study.planted_campaign(3, "step")
    order = np.random.default_rng(0).permutation(len(moved))
    columns = {name: getattr(campaign, name)[order] for name in ("pressure", "temperature", "values", "u_random")}
    assert study.screen(replace(campaign, **columns))[0].tolist() == moved[order].tolist()


def test_the_gradient_is_that_of_the_cost():
    campaign = study.smooth_campaign(10, is_full=True)
    readings = scaled_readings(campaign.pressure, campaign.temperature, campaign.values, campaign.u_random, 1e-3)
    scales, offsets, step = TYPICAL + 0.3, [np.array([4, 5])], 1e-3
    above, below = (
        np.array([Background(readings, scales + shift, offsets).cost for shift in sign * step * np.eye(len(scales))])
        for sign in (1, -1)
    )
    assert Background(readings, scales, offsets).gradient() == approx((above - below) / (2 * step), rel=1e-3, abs=0.02)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 0.1, 10, 20, 30, 50, 100, 2e4]),
            st.sampled_from([25, 300, 300.1, 320, 340, 5771]),
            st.sampled_from([-1, 0, 1e-3, 900, 901.5, 1e9]),
        ),
        min_size=1,
        max_size=30,
    )
)
def test_no_table_breaks_the_screening(rows):
    marked, warnings = screened("density", *np.transpose(rows))
    assert len(warnings) <= 1 and (warnings or not marked)
