"""Run with -s to print the deviations that docs/estimators.md quotes. The limits are those deviations, rounded up."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from sonotherm.core.errors import EstimatorUnavailable, Refusal
from sonotherm.thermodynamics.estimators import corresponding_states as states
from sonotherm.thermodynamics.estimators.fatty_acids import METHODS, estimate_heat_capacity, provenance
from sonotherm.thermodynamics.estimators.group_additivity import RUZICKA_GROUPS, ruzicka_sum
from sonotherm.thermodynamics.estimators.structure import Acid, parse_fatty_acid

OIL = {"C20:5": 0.609, "C22:6": 0.391}
T = np.array([315.0, 350.0, 400.0, 450.0, 473.0])
ESTERS = {
    "MethylPalmitate": (16, 0),
    "MethylStearate": (18, 0),
    "MethylOleate": (18, 1),
    "MethylLinoleate": (18, 2),
    "MethylLinolenate": (18, 3),
}
LIMITS = {"n-Decane": 3, "n-Dodecane": 5, **dict.fromkeys(ESTERS, 7), "MethylOleate": 13, "MethylLinoleate": 18}  # %
MADE_UP = {"CH3": (10, 0.1), "CH2": (20, 0.03), "CH=": (15, 0.02), "COOH": (40, 0.2)}


def worst(label, estimate, reference):
    deviation = 100 * (estimate / reference - 1)
    print(f"\n{label}: {deviation.min():+.1f} to {deviation.max():+.1f} %", end="")
    return np.abs(deviation).max()


@pytest.mark.parametrize("fluid", LIMITS)
def test_corresponding_states_follow_coolprop(fluid):
    critical = PropsSI("Tcrit", fluid)
    tau = T / critical
    a = 100 * PropsSI("P", "T", 0.625 * critical, "Q", 0, fluid) / PropsSI("pcrit", fluid)
    ideal, liquid = (PropsSI(key, "T", T, "Q", 0, fluid) for key in ("Cp0molar", "Cpmolar"))
    assert worst(f"{fluid} 14", ideal + states.bondi(tau, PropsSI("acentric", fluid)), liquid) < LIMITS[fluid]
    assert worst(f"{fluid} 15", ideal + states.filippov(tau, a), liquid) < LIMITS[fluid]
    density, liquid = (PropsSI(key, "T", T, "P", 40e6, fluid) for key in ("Dmolar", "Cpmolar"))
    excess = states.filippov_under_pressure(tau, PropsSI("rhomolar_critical", fluid) / density, a)
    assert worst(f"{fluid} 19", ideal + excess, liquid) < LIMITS[fluid]


@pytest.mark.parametrize("fluid", LIMITS)
def test_ruzicka_table_follows_coolprop(fluid):
    if fluid in ESTERS:
        counts = Acid("", *ESTERS[fluid]).benson_groups | {"C-(H)3(C)": 2, "O-(H)(CO)": 0, "O-(C)(CO)": 1}
    else:
        counts = {"C-(H)3(C)": 2, "C-(H)2(C)2": 8 if fluid == "n-Decane" else 10}
    table = {**RUZICKA_GROUPS, "O-(C)(CO)": (-21.434, -4.0164, 3.0531)}  # the ester oxygen of the same table
    t = np.linspace(max(290, PropsSI("Ttriple", fluid)), 350 if counts.get("C-(H)2(Cd)2") else 400, 12)
    reference = PropsSI("Cpmolar", "T", t, "Q", 0, fluid)
    assert worst(f"{fluid} 16", ruzicka_sum(counts, t, table), reference) < min(LIMITS[fluid], 14)


@pytest.mark.parametrize("fluid", ESTERS)
def test_built_in_constants_give_the_isomeric_ester(fluid):
    # CoolProp has no fatty acids. A methyl ester has the formula of the next longer acid.
    carbons, bonds = ESTERS[fluid]
    acid = {f"C{carbons + 1}:{bonds}": 1}
    assert Acid("", carbons + 1, bonds).molar_mass == pytest.approx(PropsSI("M", fluid), rel=1e-4)
    for method, limit in {"bondi": 12, "filippov": 7, "zhu": 15}.items():
        reference = PropsSI("C", "T", T, "Q", 0, fluid)
        assert worst(f"{fluid} isomer {method}", estimate_heat_capacity(method, acid, T), reference) < limit
    density, reference = (PropsSI(key, "T", T, "P", 40e6, fluid) for key in "DC")
    assert worst(f"{fluid} isomer 19", estimate_heat_capacity("filippov", acid, T, density=density), reference) < 11


@pytest.mark.parametrize(("acid", "cas"), [("C16:0", "57-10-3"), ("C18:0", "57-11-4")])
@pytest.mark.parametrize(("method", "limit"), [("bondi", 15), ("filippov", 12), ("ruzicka", 10), ("zhu", 18)])
def test_real_acids_follow_zabransky(method, limit, acid, cas):
    from chemicals.heat_capacity import zabransky_dict_const_s

    t = np.array([350.0, 375.0, 400.0])
    measured = np.array([zabransky_dict_const_s[cas].calculate(one) for one in t])
    measured /= Acid(acid, *parse_fatty_acid(acid)).molar_mass
    assert worst(f"{acid} {method}", estimate_heat_capacity(method, {acid: 1}, t), measured) < limit


def test_user_constants_reproduce_methyl_stearate():
    fluid = "MethylStearate"
    ideal = np.polynomial.polynomial.polyfit(T, PropsSI("Cp0molar", "T", T, "Q", 0, fluid), 3)
    own = {
        "critical_temperature": PropsSI("Tcrit", fluid),
        "critical_volume": 1 / PropsSI("rhomolar_critical", fluid),
        "acentric_factor": PropsSI("acentric", fluid),
        "ideal_gas_heat_capacity": list(ideal),
    }
    density, reference = (PropsSI(key, "T", T[2:], "P", 40e6, fluid) for key in "DC")
    cp = estimate_heat_capacity("filippov", {"C19:0": 1}, T[2:], density=density, constants={"C19:0": own})
    assert cp == pytest.approx(reference, rel=0.025)
    assert "C19:0: critical_temperature" in provenance("filippov", {"C19:0": 1}, {"C19:0": own})


def test_closed_forms():
    t = np.array([300.0])
    zhu = 1.794 + 2.64e-3 * 26.85 + 1.04e-2 * 20.782 - 6.6e-2 * 5.391
    assert estimate_heat_capacity("zhu", OIL, t) == pytest.approx(1000 * zhu)
    oleic = (40 + 14 * 29 + 2 * 21 + 100) / 0.28247
    assert estimate_heat_capacity("ceriani", {"C18:1": 1}, t, groups=MADE_UP) == pytest.approx(oleic, rel=1e-4)
    table = dict.fromkeys(RUZICKA_GROUPS, (1, 0.2, 0.1))  # DHA has 23 groups
    dha = 23 * 8.31446 * (1 + 1 + 2.5) / 0.32850
    assert estimate_heat_capacity("ruzicka", {"C22:6": 1}, t + 200, groups=table) == pytest.approx(dha, rel=1e-4)


@given(method=st.sampled_from(list(METHODS)), share=st.floats(0, 1), scale=st.floats(0.01, 100), t=st.floats(290, 350))
def test_mixtures_are_linear_in_normalised_mass_fractions(method, share, scale, t):
    def cp(composition):
        return estimate_heat_capacity(method, composition, t, groups=MADE_UP if method == "ceriani" else None)

    mixture = cp({"C16:0": scale * share, "C22:6": scale * (1 - share)})
    assert mixture == pytest.approx(share * cp({"C16:0": 1}) + (1 - share) * cp({"C22:6": 1}))


def test_nan_outside_validity():
    for method in ("bondi", "filippov", "ruzicka"):
        assert np.isnan(estimate_heat_capacity(method, OIL, np.array([-1, 0, 25, 1050, np.inf, np.nan]))).all()
    assert np.isnan(estimate_heat_capacity("ruzicka", OIL, T)).tolist() == [False, False, True, True, True]
    assert np.isnan(estimate_heat_capacity("filippov", OIL, T, density=np.array([0, 0.9, 350, 9000, np.nan]))).all()
    in_kilojoules = {group: np.array(row) / 1000 for group, row in MADE_UP.items()}
    assert np.isnan(estimate_heat_capacity("ceriani", OIL, T, groups=in_kilojoules)).all()


@pytest.mark.parametrize(("method", "acid"), [("ceriani", "C18:1"), ("bondi", "C30:0"), ("ruzicka", "C18:5")])
def test_unavailable_methods_say_why(method, acid):
    with pytest.raises(EstimatorUnavailable) as caught:
        provenance(method, {acid: 1})
    assert str(caught.value) == f"{caught.value.cause}. {caught.value.remedy}."


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "bondy"}, "Did you mean 'bondi'"),
        ({"composition": {"EPA": 1}}, "not the name"),
        ({"composition": {"C5:20": 1}}, "more double bonds"),
        ({"composition": {"C20:5": -1}}, "mass fraction"),
        ({"composition": {}}, "empty"),
        ({"constants": {"C20:4": {}}}, "not in the composition"),
        ({"constants": {"C20:5": {"Tc": 800}}}, "not a known constant"),
        ({"constants": {"C20:5": {"critical_volume": 1080}}}, "unit"),
        ({"density": np.ones(2)}, "shape"),
        ({"method": "ceriani", "groups": MADE_UP | {"CH2": (1, 2, 3)}}, "2 numbers"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(Refusal, match=message):
        estimate_heat_capacity(**{"method": "filippov", "composition": OIL, "temperature": T} | change)
