import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

import simulate_fish_oil as oil
import sonotherm as so
from projects import assert_follows_cf, evaluate, states, write_campaign, write_csv
from reference_data import REPOSITORY, reference_file
from samples import coolprop
from sonotherm.instruments.calorimeter.heat_capacity import find_transitions

EXAMPLE = REPOSITORY / "raw" / "fish_oil"
ATMOSPHERE = 101325.0
SETTINGS = {"runs": "runs.csv", "reference": "n-Dodecane"}


def weighed(name, mass):
    return lambda t: mass * coolprop("C", name, ATMOSPHERE, t)


def campaign(tmp_path, runs, stop=365.0, **sections):
    """`runs` are (role, MPa, g or '', heat capacity of the filling)."""
    folder, rng = write_campaign(tmp_path, **{"calorimetry": SETTINGS} | sections), np.random.default_rng(1)
    for number, run in enumerate(runs):
        oil.write_run(folder / f"{number}.csv", oil.simulate_run(run[3], rng, 275.0, stop))
    write_csv(
        folder / "runs.csv",
        "file,role,p [MPa],mass [g]",
        [f"{n}.csv" for n in range(len(runs))],
        *list(zip(*runs, strict=True))[:3],
    )
    return folder


EMPTY, DODECANE = ("empty", "", "", np.zeros_like), ("reference", 0.101325, 0.75, weighed("n-Dodecane", 0.75e-3))
TOLUENE = ("sample", 0.101325, 0.86, weighed("Toluene", 0.86e-3))


def test_the_example_recovers_the_papers_equation_and_budget(tmp_path):
    assert (EXAMPLE / "campaign.yaml").read_text(encoding="utf-8") == oil.CAMPAIGN
    assert sum(file.stat().st_size for file in EXAMPLE.rglob("*.csv")) < 3e6
    result = evaluate(shutil.copytree(EXAMPLE, tmp_path / "raw/fish_oil"), present=True)
    grid, points = result["properties"], result["points/heat_capacity"]
    assert grid.heat_capacity.values[[0, -1, -1], [0, 0, -1]] == approx([1856.3, 2583.5, 2247.1], rel=5e-3)
    for found in (grid, points):
        true = oil.true_heat_capacity(found.pressure / 1e6, found.temperature)
        relative = 100 * found.expanded_u_heat_capacity / found.heat_capacity
        print(
            "fish oil", abs(found.heat_capacity / true - 1).max().item(), relative.min().item(), relative.max().item()
        )
        assert abs(found.heat_capacity / true - 1).max() < 5e-3
        # Errors that vary with the state weigh more at a fitted surface's corners than in its middle.
        assert (relative if found is points else relative.mean()).values == approx(2.4, abs=0.15)
    assert points.used.sum() == 180
    assert "Heat capacity and density disagree" in result.pages[0]
    assert all(
        name in " ".join(result.pages)
        for name in ("Bondi (estimate)", "Filippov under pressure", "Ceriani is left out")
    )
    assert_follows_cf([result.folder / "points/calorimetry.nc", result.folder / "fits/density.nc"], tmp_path)


@pytest.mark.parametrize(("name", "grams"), [("Water", 1.0), ("n-Heptane", 0.68), ("Toluene", 0.86)])
def test_liquids_against_dodecane(tmp_path, name, grams):
    samples = [("sample", 0.101325, m, weighed(name, m * 1e-3)) for m in grams * np.linspace(0.9, 1.1, 5)]
    result = evaluate(campaign(tmp_path, [EMPTY] * 5 + [DODECANE] * 5 + samples))
    for found in (result["points/heat_capacity"], result["properties"].squeeze()):
        error = found.heat_capacity.values - coolprop("C", name, ATMOSPHERE, found.temperature.values)
        covered = np.mean(np.abs(error) <= found.expanded_u_heat_capacity.values)
        print(name, np.abs(error / found.heat_capacity.values).max(), covered)
        assert np.abs(error / found.heat_capacity.values).max() < 5e-3
        assert covered >= 0.85


@given(delay=st.floats(10, 60), rate=st.floats(0.05, 0.15), seed=st.integers(0, 99))
def test_delay_of_a_first_order_lag_in_closed_form(delay, rate, seed):
    rng = np.random.default_rng(seed)
    time = np.cumsum(rng.uniform(0.2, 1.8, 1500))
    base = 280 + rate * time
    read = np.array([base, base + rate * delay * np.expm1(-time / delay)]) + rng.normal(0, 0.02, (2, 1500))
    found = so.delay_times(time, *read.round(2), [280.2, *np.arange(310, 345, 5)])
    assert np.isnan(found.values[0])
    assert np.all(np.abs(found.values[1:] - delay) < 4.5 * found.u[1:])
    assert np.all(found.u[1:] < 0.02 * delay)


def test_the_chain_under_pressure_keeps_its_sources_shared_and_feeds_the_acoustic_method(tmp_path):
    def full(name, p):
        return lambda t: 1e-6 * coolprop("D", name, p * 1e6, t) * coolprop("C", name, p * 1e6, t)

    runs = [
        EMPTY,
        ("reference", 0.1, "", full("n-Dodecane", 0.1)),
        *(("sample", p, "", full("Toluene", p)) for p in (0.1, 15, 30, 45)),
    ]
    settings = SETTINGS | {
        "reference": {"name": "n-Dodecane", "heat_capacity": {"u": "1 %", "varies_over": "none"}},
        "temperatures": {"from": "295 K", "to": "355 K"},
    }
    tables = {
        "density": {"file": "t.csv", "u": "0.3 %", "varies_over": "none"},
        "speed_of_sound": {"file": "t.csv", "u": "0.1 %"},
    }
    folder = campaign(tmp_path, runs, calorimetry=settings | {"sample_run": "0.1 %"}, tables=tables)
    p, t = states(np.linspace(0.1, 45, 7), np.linspace(295, 355, 5))
    write_csv(
        folder / "t.csv",
        "p [MPa],T [K],rho [kg/m3],c [m/s]",
        p,
        t,
        *(coolprop(key, "Toluene", p * 1e6, t) for key in "DA"),
    )
    result = evaluate(folder)
    grid = result["properties"].stack(node=("temperature", "pressure"))
    assert grid.heat_capacity.values == approx(
        coolprop("C", "Toluene", grid.pressure.values, grid.temperature.values), rel=6e-3
    )
    budget = so.read_budget(grid, "heat_capacity")
    assert (budget["heat capacity of the reference"] / grid.heat_capacity).values == approx(0.01, rel=1e-3)
    assert (budget["density table"] / grid.heat_capacity).values == approx(0.003, rel=1e-3)
    assert grid.attrs["method"] == "acoustic" and grid.nonlinearity_parameter.notnull().all()
    assert "disagree" not in result.said("warning") and "density surface implies" in result.said("note")


def test_tables_of_delay_times_with_a_weighed_ambient_run(tmp_path):
    tables = {"density": "rho.csv"}
    folder = write_campaign(
        tmp_path, calorimetry={"runs": "runs.csv", "reference": {"file": "known.csv"}}, tables=tables
    )
    t = [25, 50, 75]
    for name, delay in (("e", 10), ("r", 30), ("s0", 40), ("s1", 43)):
        write_csv(folder / name, "T [degC],delay [s]", t, [delay] * 3)
    write_csv(folder / "known.csv", "T [degC],cp [J/(kg K)]", [0, 100], [2000, 2400])
    p, kelvin = states([0.1, 10, 20], [298.15, 348.15])
    write_csv(folder / "rho.csv", "p [MPa],T [K],rho [kg/m3]", p, kelvin, 900 + 90 * (p - 0.1) / 19.9)
    write_csv(
        folder / "runs.csv",
        "file,role,p [MPa],mass [g]",
        ["e", "r", "s0", "s1"],
        ["empty", "reference", "sample", "sample"],
        [0.1, 0.1, 0.1, 20],
        ["", 0.8, 1.0, ""],
    )
    ambient = np.array([2100, 2200, 2300]) * 0.8 * 30 / 20
    assert evaluate(folder)["points/heat_capacity"].heat_capacity.values == approx([*ambient, *ambient / 1.1 * 33 / 30])


def test_the_references_table_honours_exclude_and_names_unread_columns(tmp_path):
    folder = write_campaign(tmp_path, calorimetry={"runs": "runs.csv", "reference": {"file": "known.csv"}})
    for name, delay in (("e", 10), ("r", 30), ("s", 40)):
        write_csv(folder / name, "T [degC],delay [s]", [50], [delay])
    (folder / "known.csv").write_text(
        "T [degC],cp [J/(kg K)],u [%],exclude\n0,2000,1,\n50,2900,1,misprint\n100,2400,1,\n"
    )
    (folder / "runs.csv").write_text("file,role,mass [g]\ne,empty,\nr,reference,1\ns,sample,1\n")
    result = evaluate(folder)
    assert result["points/heat_capacity"].heat_capacity.item() == approx(2200 * 30 / 20)
    assert "known.csv: not used: u [%]" in result.said("warning") and "known.csv:3" in result.said("note")


def test_a_missing_empty_run_is_an_error(tmp_path):
    with pytest.raises(so.InputError, match=r"calorimetry\.runs: there is no empty run"):
        evaluate(campaign(tmp_path, [DODECANE, TOLUENE]))


def test_runs_that_do_not_overlap_are_an_error(tmp_path):
    folder = campaign(tmp_path, [EMPTY, DODECANE, TOLUENE], stop=315.0)
    oil.write_run(folder / "2.csv", oil.simulate_run(TOLUENE[3], np.random.default_rng(0), 325.0, 365.0))
    with pytest.raises(so.InputError, match=r"do not overlap.*2\.csv 3"):
        evaluate(folder)


def test_a_sample_below_the_empty_run_is_flagged(tmp_path):
    result = evaluate(
        campaign(tmp_path, [(*EMPTY[:3], lambda t: 0 * t + 0.5), DODECANE, (*TOLUENE[:3], np.zeros_like)]), present=True
    )
    assert result["points/heat_capacity"].heat_capacity.isnull().all()
    assert "flagged 'not above empty'" in result.pages[0]


def test_a_cooling_run_is_left_out_or_an_error(tmp_path):
    folder = campaign(tmp_path, [EMPTY, DODECANE, TOLUENE, TOLUENE])
    time, base, ampoule = oil.simulate_run(TOLUENE[3], np.random.default_rng(0), 275.0, 365.0)
    oil.write_run(folder / "3.csv", (time, 640 - base, 640 - ampoule))
    assert "3.csv is left out: this is a cooling run" in evaluate(folder).said("warning")
    shutil.copy(folder / "3.csv", folder / "2.csv")
    with pytest.raises(so.InputError, match=r"no sample run that can be used .*cooling run"):
        evaluate(folder)


@pytest.mark.parametrize(("at", "latent"), [(325, 100.0), (300, 5.0)])
def test_a_melting_peak_is_flagged(tmp_path, at, latent):
    def melting(t):
        return TOLUENE[3](t) + latent * np.exp(-0.5 * ((t - at) / 1.5) ** 2) / (1.5 * np.sqrt(2 * np.pi))

    result = evaluate(campaign(tmp_path, [EMPTY, DODECANE, (*TOLUENE[:3], melting)]))
    points = result["points/heat_capacity"]
    used = points.isel(point=points.used.values == 1)
    assert "flagged 'transition'" in result.said("warning")
    assert used.sizes["point"] > 6
    assert used.heat_capacity.values == approx(coolprop("C", "Toluene", ATMOSPHERE, used.temperature.values), rel=0.015)


def dsc_run(capacity, program, rng):
    """A pan behind a thermal resistance, with a baseline that bends with temperature."""
    time = np.arange(0.0, program[0][-1], 1.0)
    pan = solve_ivp(
        lambda t, x: 0.004 * (np.interp(t, *program) - x) / capacity(x),
        time[[0, -1]],
        program[1][:1],
        t_eval=time,
        rtol=1e-9,
        max_step=5,
    ).y[0]
    furnace = np.interp(time, *program)
    return time, pan, -4 * (furnace - pan) + 0.3 + 0.004 * (furnace - 300) + rng.normal(0, 0.002, len(time))


@pytest.mark.parametrize(
    "program",
    [
        ([0, 300, 780, 1080], [290, 290, 370, 370]),
        ([0, 480], [290, 370]),
        (np.arange(10) * 240.0, np.repeat([290, 310, 330, 350, 370], 2)),
    ],
    ids=["ramp between holds", "bare ramp", "steps"],
)
def test_three_run_dsc(tmp_path, program):
    folder = write_campaign(tmp_path, calorimetry={"method": "three_run", "runs": "runs.csv", "reference": "Water"})
    fillings = {"empty": np.zeros_like, "reference": weighed("Water", 12e-6), "sample": weighed("Toluene", 20e-6)}
    for role, content in fillings.items():
        known = np.linspace(289, 371, 50)
        table = 0.03 + content(known)
        run = dsc_run(lambda t, known=known, table=table: np.interp(t, known, table), program, np.random.default_rng(0))
        write_csv(folder / role, "time [s],T [K],heat flow [mW]", *run)
    write_csv(folder / "runs.csv", "file,role,mass [mg]", fillings, fillings, ["", 12, 20])
    points = evaluate(folder)["points/heat_capacity"]
    assert points.used.all() and points.sizes["point"] >= 4
    assert points.heat_capacity.values == approx(
        coolprop("C", "Toluene", ATMOSPHERE, points.temperature.values), rel=5e-3
    )


def test_fpex0_files_give_their_published_heat_capacity():
    def column(name):
        return np.loadtxt(reference_file(f"dsc/fpex0_{name}.csv"))

    t = column("cp_T_ID16-407")
    sample = np.interp(t, column("T_ID16-407"), column("dsc_ID16-407")) * 10.47 / 0.6
    sapphire = np.interp(t, column("T_REF-ID16-398s"), column("dsc_REF-ID16-398s")) * 84.73 / 10
    found = so.heat_capacity_by_comparison(sample, 0, sapphire, so.sapphire_heat_capacity(t + 273.15), 84.73, 10.47)
    assert found / 1000 == approx(column("cp_values_ID16-407"), rel=1e-4)
    assert so.sapphire_heat_capacity(298.15) == approx(775.1, abs=0.05)


@pytest.mark.parametrize("masses", [["", 25.3, 58.3], ["", "", ""]], ids=["listed", "from the headers"])
def test_the_setaram_triple(tmp_path, masses):
    folder = write_campaign(tmp_path, calorimetry={"method": "three_run", "runs": "runs.csv", "reference": "sapphire"})
    files = [reference_file(f"dsc/setaram_{name}.txt") for name in ("zero", "sapphire", "sample")]
    write_csv(folder / "runs.csv", "file,role,mass [mg]", files, ["empty", "reference", "sample"], masses)
    result = evaluate(folder, present=bool(masses[1]))
    assert "mass of zero" in result.said("warning")
    assert "setaram_sample.txt by -7." in result.said("warning")
    expected = [579, 493, 414, 335] if masses[1] else [np.nan] * 4
    assert result["points/heat_capacity"].heat_capacity.values == approx(expected, rel=0.03, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "rows", "mass", "unit", "first"),
    [
        ("ta2920_eicosane.txt", 19000, 9e-6, "W", (187.996 * 60, 251.96816, 10.46185e-3)),
        ("netzsch_sta449_douglas_fir.csv", 1094, 3.99e-6, "W/kg", (0, 299.357, 9.925359)),
        ("setaram_sample.txt", 22801, 58.3e-6, "W", (0, 355.149156, -17.208829e-3)),
    ],
)
def test_instrument_exports(name, rows, mass, unit, first):
    run = so.read_dsc(reference_file(f"dsc/{name}"))
    assert (len(run.time), run.mass, run.unit) == (rows, approx(mass), unit)
    assert (run.time[0], run.temperature[0], run.heat_flow[0]) == approx(first)


def test_a_broad_peak_and_one_among_few_points_are_found():
    t = np.arange(290.0, 375, 5)
    broad = (1700 + 3 * (t - 290)) * (1 + 0.14 * np.exp(-0.5 * ((t - 330) / 12) ** 2))
    assert find_transitions(t, broad)[8]
    assert find_transitions(t[:4], np.array([1700, 1720, 6000, 1760.0])).tolist() == [False, False, True, False]


def test_mistakes_among_the_runs_are_pointed_out(tmp_path):
    folder = campaign(tmp_path, [EMPTY, DODECANE, TOLUENE, TOLUENE, (*TOLUENE[:3], np.zeros_like)])
    time, base, ampoule = oil.simulate_run(TOLUENE[3], np.random.default_rng(0), 275.0, 365.0)
    oil.write_run(folder / "2.csv", (time, base + 0.3, ampoule))
    said = evaluate(folder).said("warning")
    assert "base and ampoule differ in 2.csv (+0.30 K)" in said and "The run 4.csv is" in said
    (folder / "runs.csv").write_text((folder / "runs.csv").read_text().replace("4.csv", "3.csv"))
    with pytest.raises(so.InputError, match="line 6: the file is listed already"):
        evaluate(folder)


def test_holds_too_short_to_settle_draw_a_warning(tmp_path):
    folder = write_campaign(tmp_path, calorimetry={"method": "three_run", "runs": "runs.csv", "reference": "Water"})
    capacities = {"empty": 0.05, "reference": 0.12, "sample": 0.1}
    for role, capacity in capacities.items():
        run = dsc_run(lambda _, c=capacity: c, ([0, 120, 600, 700], [290, 290, 370, 370]), np.random.default_rng(0))
        write_csv(folder / role, "time [s],T [K],heat flow [mW]", *run)
    write_csv(folder / "runs.csv", "file,role,mass [mg]", capacities, capacities, ["", 12, 20])
    assert "still drifts" in evaluate(folder).said("warning")
