import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from projects import write_campaign
from reference_data import reference_file
from sonotherm import InputError
from sonotherm.campaign.load import load_campaign
from sonotherm.formats.tables import layout as table_layout
from sonotherm.formats.tables import workbook
from sonotherm.formats.tables.conditions import read_conditions
from sonotherm.formats.tables.records import read_record_list, record_files
from sonotherm.formats.thermogram import read_dsc, read_thermogram
from sonotherm.instruments.tables.points import table_points
from sonotherm.project.plan import plan_campaign

TABLE = "p [MPa],T [°C],density [kg/m3]\n0.1,20,998.2\n10.5,25,1001.5\n"
ROWS = [["p [MPa]", "T [°C]", "density [kg/m3]"], [0.1, 20, 998.2], [10.5, 25, 1001.5]]
EXPECTED = np.array([[1e5, 10.5e6], [293.15, 298.15], [998.2, 1001.5]])
WIDE = "p [MPa],20 °C,25 °C\n0.1,998.2,\n10.5,,1001.5\n"
THERMOGRAM = "time [s],T_base [degC],T_ampoule [degC]\n" + "".join(
    f"{i},{20 + i / 4},{19 + i / 4}\n" for i in range(25)
)
DSC = THERMOGRAM.replace("T_base", "T").replace("T_ampoule [degC]", "heat_flow [mW]")


def read(project, content=None, quantity="density", sample=None, **keys):
    sample = {"name": "x"} | (sample or {})
    folder = write_campaign(project, sample=sample, tables={quantity: {"file": "t.xlsx"} | keys})
    if content is not None:
        (folder / "t.xlsx").write_bytes(content if isinstance(content, bytes) else content.encode())
    return table_points(load_campaign(folder), quantity)


def numbers(points):
    return np.array([points.pressure.value, points.temperature.value, points.values.value])


def said(points, level):
    return " ".join(finding.text for finding in points.findings if finding.severity == level)


def book(project, formats=None, replace=(b"", b""), **sheets):
    made, path = openpyxl.Workbook(), project / "made.xlsx"
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, shown in (formats or {}).items():
            sheet[cell].number_format = shown
    made.save(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(project / "edited.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(*replace, old.read(name)))
    return (project / "edited.xlsx").read_bytes()


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        *((TABLE.encode(name), {}) for name in ("cp1250", "cp850", "mac_roman", "gb18030", "cp949", "utf-32")),
        (TABLE.replace("°C", "℃").encode("cp932"), {}),
        (TABLE.upper(), {}),
        (TABLE.replace("\n", "\nMPa,°C,kg/m3\n", 1), {}),
        (TABLE.lower(), {}),
        ("sep=;\n" + TABLE.replace(",", ";").replace(".", ","), {}),
        (TABLE.replace("MPa", "MPa abs"), {}),
        (WIDE, {"isotherms": "kg/m3"}),
        ("Water at 20 °C\n" + WIDE.replace(",", ";").replace(".", ","), {"isotherms": "kg/m3"}),
        (WIDE.replace(" °C", ""), {"isotherms": {"values": "kg/m3", "headings": "degC"}}),
        (WIDE.replace(",2", ",rho [kg/m3] at 2"), {}),
        ("p,T = 293.15 K,T = 298.15 K\nbar,g/cm3,g/cm3\n1,0.9982,-\n105,-,1.0015\n", {}),
        ("p [MPa],T [K],p_ambient [hPa],rho [g/ml]\n0.1,293.15,980,0.9982\n10.5,298.15,980,1.0015", {}),
        ("p_barg,T [K],p_ambient [hPa],rho [g/ml]\n0.02,293.15,980,0.9982\n104.01,298.15,990,1.0015", {}),
        (TABLE.replace("MPa", "bar (g)").replace("0.1,", "-0.01325,").replace("10.5", "103.98675"), {}),
        (TABLE.replace("0.1,", "0,").replace("10.5", "10.4"), {"gauge": "100 kPa"}),
    ],
)
def test_forms_of_one_table(tmp_path, content, keys):
    points = read(tmp_path, content, **keys)
    assert numbers(points) == approx(EXPECTED, rel=1e-12)
    assert not said(points, "warning")


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (WIDE, {}, "line 1: the isotherms' unit is missing"),
        (WIDE.replace("25 °C", "25"), {"isotherms": "kg/m3"}, "'25' of column 3 is no temperature"),
        (WIDE.replace(",2", ",c [m/s] at 2"), {}, "does not hold the density"),
        (WIDE.replace(",2", ",rho [kg/m3] at 2"), {"isotherms": "g/cm3"}, "units g/cm3 and kg/m3"),
        (WIDE.replace("998.2", "x"), {"isotherms": "kg/m3"}, "line 2 at 293.15 K: 'x'"),
        ("p [bar]\tT [K]\trho [kg/m3]\n500\t300\t990\n1,000\t300\t999\n", {}, "line 3: .*decimals or thousands"),
        (TABLE.replace("10.5", "1e308"), {}, "line 3: .*too large"),
        (TABLE.encode() + b"# caf\xe9", {}, "line 4: a byte is not UTF-8"),
        (TABLE.replace("MPa", "bara"), {"gauge": "1 atm"}, "is absolute"),
        (TABLE, {"sheet": "a"}, "no xlsx workbook"),
        (TABLE, {"block": 1}, "not ThermoML"),
        (TABLE, {"gauge": "98 Pa"}, "no ambient pressure"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0", {}, "old or password-protected"),
        (b"PK\x03\x04\0\0xl/workbook.xml", {}, "cannot be opened"),
    ],
)
def test_faults_are_named(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **keys)


def test_gauge_pressure_in_psi(tmp_path):
    points = read(tmp_path, "p (psig),T [K],rho [kg/m3]\n0,300,990\n1000,300,995\n")
    assert points.pressure.value == approx([101325, 6894757.3 + 101325])
    assert "101.325 kPa is added" in said(points, "note")


def test_a_declared_code_page_keeps_file_names(tmp_path):
    (tmp_path / "r.csv").write_bytes("# encoding: cp1251\nfile,p [MPa],T [K]\nданные\\а.csv,1,300\n".encode("cp1251"))
    assert record_files(read_record_list(tmp_path / "r.csv")) == [tmp_path / "данные" / "а.csv"]


def test_the_sheet_is_found_or_must_be_named(tmp_path):
    points = read(tmp_path, book(tmp_path, Notes=[["Run of Monday"]], Data=[["Water"], [], *ROWS]))
    assert numbers(points) == approx(EXPECTED)
    assert points.origin == ["t.xlsx:4", "t.xlsx:5"]
    with pytest.raises(InputError, match="any of the sheets 'Old', 'New'"):
        read(tmp_path, book(tmp_path, Old=ROWS[:2], New=ROWS))
    assert numbers(read(tmp_path, sheet="new")) == approx(EXPECTED)
    assert numbers(read(tmp_path, file="t.xlsx#New")) == approx(EXPECTED)
    with pytest.raises(InputError, match="Did you mean 'New'"):
        read(tmp_path, sheet="Nwe")


def test_a_record_list_on_a_sheet_is_tracked_without_numpy(tmp_path):
    folder = write_campaign(tmp_path, ultrasound={"records": "r.xlsx#Day 2"})
    rows = [["File", "p/MPa", "T/K"], ['w\\"a", b.csv', 1, 300]]
    (folder / "r.xlsx").write_bytes(book(tmp_path, **{"Day 1": rows[:1], "Day 2": rows}))
    steps = plan_campaign(load_campaign(folder).document).steps
    assert steps["echoes_1"].files == [str(folder / 'w/"a", b.csv')]
    assert steps["time_of_flight"].files == [str(folder / "r.xlsx")]
    assert read_conditions(read_record_list(folder / "r.xlsx#Day 2")).pressure == [1e6]
    check = "import sys, sonotherm.project.plan; assert not {'numpy', 'openpyxl'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)


def test_formulas_need_stored_results(tmp_path):
    rows = [*ROWS[:2], [10.5, "=B2+5", 1001.5]]
    for stored in (b"<v/>", b"<v>0</v>"):
        with pytest.raises(InputError, match="formulas in B3 have no stored result"):
            read(tmp_path, book(tmp_path, replace=(rb"<v ?/>|<v></v>", stored), Data=rows))
    content = book(tmp_path, replace=(rb"<v ?/>|<v></v>", b"<v>25</v>"), Data=rows)
    assert numbers(read(tmp_path, content)) == approx(EXPECTED)


def test_a_wrong_stated_size_loses_no_rows(tmp_path):
    assert numbers(read(tmp_path, book(tmp_path, replace=(b"A1:C3", b"A1:B2"), Data=ROWS))) == approx(EXPECTED)


def test_cells_shown_in_percent(tmp_path):
    rows = [[*ROWS[0], "u [%]"], [0.1, 20, 1000, 0.002]]
    assert read(tmp_path, book(tmp_path, {"D2": "0.0%"}, Data=rows)).values.u == approx([2])


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (table_layout, "MOST_TABLE_BYTES", "the limit for its kind"),
        (table_layout, "MOST_ROWS", "rows"),
        (workbook, "MOST_UNPACKED_BYTES", "unpacks"),
        (workbook, "MOST_CELLS", "cells"),
    ],
)
def test_limits(tmp_path, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 0)
    with pytest.raises(InputError, match=message):
        read(tmp_path, book(tmp_path, Data=ROWS))


@pytest.mark.parametrize("heading", ["cp [J/(mol K)]", "Cp,m/(J·K⁻¹·mol⁻¹)", "cp_J_molK", "cp (J/mol K)"])
def test_molar_heat_capacity_takes_the_uncertainty_of_the_molar_mass(tmp_path, heading):
    content = f"p [MPa];T [K];{heading};u [J/(mol K)]\n0.1;300;200;0.8\n"
    sample = {"molar_mass": {"value": "100 g/mol", "u": "0.3 %"}}
    values = read(tmp_path, content, "heat_capacity", sample).values
    assert (values.value[0], values.u[0]) == approx((2000, 10), rel=1e-4)  # 0.4 % and 0.3 % make 0.5 %
    document = load_campaign(tmp_path / "raw/c").document
    assert "sample.molar_mass" in plan_campaign(document).steps["points_heat_capacity"].settings
    with pytest.raises(InputError, match=r"Add sample\.molar_mass"):
        read(tmp_path, content, "heat_capacity")


@pytest.mark.parametrize(
    ("quantity", "columns", "row", "cause"),
    [
        ("density", "T [K],rho [kg/m3]", "300,0.92", "in g/cm3?"),
        ("density", "T [K],rho [g/cm3]", "300,920", "in kg/m3?"),
        ("density", "T [degC],rho [kg/m3]", "300,920", "in K?"),
        ("speed_of_sound", "T [K],c [m/s]", "300,1.48", "in km/s?"),
        ("heat_capacity", "T [K],cp [J/(kg K)]", "300,1.9", "in kJ/(kg K)?"),
        ("heat_capacity", "T [K],cp [J/(kg K)]", "300,210", "molar"),
    ],
)
def test_implausible_values_name_the_likely_cause(tmp_path, quantity, columns, row, cause):
    assert cause in said(read(tmp_path, f"{columns}\n{row}\n", quantity, pressure="1 bar"), "warning")


def test_published_table_with_a_column_for_each_temperature(tmp_path):
    file, isotherms = reference_file("tables/vegetable_oil_densities.csv"), {"values": "g/ml", "headings": "degC"}
    points = read(tmp_path, file=str(file), isotherms=isotherms, select={"oils": "Soybean"}, pressure="1 atm")
    assert numbers(points)[:, 0] == approx([101325, 297.05, 919.3])


def test_a_thermogram_in_a_workbook(tmp_path):
    rows = [THERMOGRAM.split("\n")[0].split(","), *([i, 20 + i / 4, 19 + i / 4] for i in range(25))]
    book(tmp_path, Run=rows)
    assert read_thermogram(tmp_path / "edited.xlsx").ampoule[-1] == approx(298.15)


@st.composite
def damaged(draw, text):
    lines = text.encode().splitlines(keepends=True)
    content = b"".join(draw(st.permutations(lines)) if draw(st.integers(0, 3)) == 0 else lines)
    at = draw(st.integers(0, len(content)))
    words = [b"nan", b"inf", b"1e999", b"1e308", b",", b";", b'"', b"\n", b"\0", b"[", b"#", b"%", b"-"]
    junk = draw(st.binary(max_size=8) | st.sampled_from(words))
    return content[:at] + junk + content[at + draw(st.sampled_from([0, 1, 4, 30, 10_000])) :]


@settings(max_examples=120)
@given(table=damaged(TABLE), wide=damaged(WIDE), thermogram=damaged(THERMOGRAM), dsc=damaged(DSC))
def test_damaged_files_give_values_or_a_message(tmp_path_factory, table, wide, thermogram, dsc):
    folder = tmp_path_factory.getbasetemp() / "damaged"

    def run(reader, content):
        (folder / "run.csv").write_bytes(content)
        return np.concatenate([x for x in reader(folder / "run.csv") if isinstance(x, np.ndarray)])

    for attempt in (
        lambda: numbers(read(folder, table))[:2],
        lambda: numbers(read(folder, wide, isotherms="kg/m3")),
        lambda: run(read_thermogram, thermogram),
        lambda: run(read_dsc, dsc),
    ):
        try:
            assert np.isfinite(attempt()).all()
        except InputError as error:
            assert error.cause and error.remedy
