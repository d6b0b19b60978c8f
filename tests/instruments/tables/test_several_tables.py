import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sonotherm as so
from liquids import errors, lattice, write_table
from projects import evaluate, write_campaign, write_csv
from reference_data import reference_file
from sonotherm.core.errors import InputError
from sonotherm.formats.netcdf.results import read_result
from sonotherm.formats.thermoml.document import read_thermoml
from sonotherm.project.preflight import check_project
from sonotherm.report.results import Results
from sonotherm.report.thermoml import write_thermoml
from sonotherm.uncertainty.coverage import Coverage


def two_laboratories(project, biases, **more):
    """They share only the isotherm at 320 K. Each states u = 0.1 %."""
    rng, entries = np.random.default_rng(0), []
    for name, kelvins, bias in zip("ab", [(280, 320), (320, 360)], biases, strict=True):
        states = lattice(np.linspace(1, 60, 7), np.linspace(*kelvins, 5))
        entries.append(write_table(project / "raw/c", name, "density", "Toluene", states, rng, 2e-5, bias))
    return write_campaign(project, tables={"density": [entry | {"u": "0.1 %"} for entry in entries]}, **more)


def test_offset_laboratories_do_not_bend_the_surface(tmp_path):
    result = evaluate(two_laboratories(tmp_path, [1e-3, -1e-3]))
    grid = result["properties"]
    without = evaluate(two_laboratories(tmp_path / "without", [0, 0]))["properties"]
    # The step is 2 % of the whole expansion.
    assert grid.thermal_expansion.values == approx(without.thermal_expansion.values, rel=1e-4)
    assert (errors(grid, "Toluene", "thermal_expansion")[1] < 1).mean() > 0.9
    assert errors(grid, "Toluene", "density")[0].max() < 5e-5
    assert (grid.u_density / grid.density).values == approx(1e-3 / np.sqrt(2), rel=0.02)
    assert "data sets contradict" not in result.said("warning")


def test_laboratories_that_contradict_each_other_widen_the_band(tmp_path):
    result = evaluate(two_laboratories(tmp_path, [0.01, 0]))
    assert re.search(r"contradict one another: a.csv by \+5.0 u", result.said("warning"))
    assert (result["properties"].u_density / result["properties"].density).values == approx(0.005, rel=0.05)


def test_each_entry_has_its_own_sources_and_block(tmp_path):
    entries = [
        {"file": "r.csv", "select": {"lab": "a"}, "u": "0.1 %"},
        {"file": "r.csv", "select": {"lab": "b"}, "u": "0.1 %", "use_sensors": False},
        {"file": "r.csv", "select": {"lab": "c"}, "name": "Guess", "assumed": "a rule"},
    ]
    sample, sensors = {"name": "x", "purity": "99 %"}, {"temperature": {"correction": {"offset": "1 K"}}}
    folder = write_campaign(tmp_path, tables={"density": entries}, sample=sample, sensors=sensors, simulated=False)
    t = np.tile([290.0, 300, 310, 320], 3)
    columns = np.repeat(list("abc"), 4), [0.1] * 12, t, 1200 - t + 0.01 * np.sin(np.arange(12)), [0.5] * 12
    write_csv(folder / "r.csv", "lab,p [MPa],T [K],density [kg/m3],u [kg/m3]", *columns)
    result = evaluate(folder)
    points = result["points/density"]
    assert list(points.data_set.values[::4]) == ["r.csv [1]", "r.csv [2]", "Guess"]
    assert list(points.temperature.values[::4]) == [291, 290, 290]
    acts = {name: list(u.values[::4] > 0) for name, u in so.read_budget(points, "density").items()}
    assert acts["density table r.csv [1], column u"] == acts["sample's purity"] == [True, False, False]
    assert acts["density table r.csv [2], column u"] == acts["density table r.csv [2]"] == [False, True, False]

    datasets = {"points/density": read_result(result.folder / "points/density.nc")}
    write_thermoml(Results(so.load_campaign(folder), datasets, Coverage()), tmp_path / "out.xml")
    assert len(read_thermoml(tmp_path / "out.xml").series) == 2
    text = (tmp_path / "out.xml").read_text()
    assert "4 assumed" in text and "r.csv [2], not measured with this campaign's sensors" in text


def test_correlations_name_an_entry(tmp_path):
    pair = {"between": ["tables.density[1]", "tables.density[2]"], "r": 0.5}
    grid = evaluate(two_laboratories(tmp_path, [0, 0], correlations=[pair]))["properties"]
    assert (grid.u_density / grid.density).values == approx(1e-3 * np.sqrt(0.75), rel=0.02)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ("\n  - a.csv\n  - {file: b.csv, uu: 1 %}", r"line 5, tables.density\[2\].uu.*not a known key"),
        ("\n  - a.csv\n  -", r"tables.density\[2\]"),
        ("[{file: a.csv, name: A}, {file: b.csv, name: A}]", "entries 1 and 2 have the same name"),
        ("[]", "the list is empty"),
    ],
)
def test_a_faulty_entry_is_named(tmp_path, entries, message):
    (tmp_path / "campaign.yaml").write_text(f"sample: {{name: x}}\ntables:\n density: {entries}")
    with pytest.raises(InputError, match=message):
        so.load_campaign(tmp_path)
    assert len(check_project(tmp_path)[1]) > 0


def test_fourteen_papers_get_an_offset_each(tmp_path):
    papers, file = pd.read_csv(reference_file("literature/ionic_liquid_papers.csv")), "literature/ionic_liquids.csv"
    names = papers.set[papers.liquid == "1-butyl-3-methylimidazolium tetrafluoroborate"]
    entries = [{"file": str(reference_file(file)), "select": {"set": name}, "name": name} for name in names]
    result = evaluate(write_campaign(tmp_path, tables={"density": entries}, simulated=False))
    assert len(entries) == 14 and all(re.search(f"{name} [-+][\\d.e-]+ %", result.said("note")) for name in names)
    rows = pd.read_csv(reference_file(file)).query("set in @names")
    surface = so.read_surface(result["fits/density"]).at(10e6, 313.15)
    assert surface.u < rows["u [kg/m3]"].median()


def test_a_block_without_pressures_is_listed_and_left_out(tmp_path):
    file = str(reference_file("literature/s10765-013-1546-4.xml"))
    result = evaluate(write_campaign(tmp_path, tables={"viscosity": file}, simulated=False))
    assert result["points/viscosity"].sizes["point"] == 78 and "as no pressure is stated: block" in result.said("note")
