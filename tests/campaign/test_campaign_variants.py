"""campaign.yaml as people save and mistype it, and the limits on YAML and on the grid."""

from contextlib import suppress

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from projects import write_campaign
from reference_data import REPOSITORY
from sonotherm.campaign.document import read_document
from sonotherm.campaign.load import load_campaign, load_valid_part
from sonotherm.campaign.schema import Settings
from sonotherm.core.errors import InputError
from sonotherm.project.config import read_config, read_config_file
from sonotherm.project.plan import plan_campaign
from sonotherm.thermodynamics.nodes import TooManyNodes, grid_nodes
from sonotherm.thermodynamics.settings import Grid

CLEAN = """sample:
  name: "Oil 7"  # Müller's
  bridgman_delta: 3.8
sensors:
  pressure: {U: 0.1 %, k: 2}
  temperature:
    U: 0.05 K
    k: 1.96
tables:
  density: {file: data/rho.csv, u: 0.1 kg/m³}
grid:
  p: [0.1 MPa, 10 MPa]
  T: [20 °C]
"""
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
OVER_THE_LIMITS = {
    "size": (CLEAN + "#" * 300_000, "bytes, over the limit"),
    "aliases": (LAUGHS, "expands to over"),
    "long aliases": (f"a: &a {'x' * 9000}\nb: [{'*a, ' * 100}]", "expands to over"),
    "recursion": ("a: &a {b: *a}", "20 levels"),
    "brackets": ("a: " + "[" * 600, "20 levels"),
}


def load(folder, content):
    (folder / "campaign.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_campaign(folder)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "  \n\n")),
        *(CLEAN.replace(" ", space) for space in "\xa0\u202f"),
        *(CLEAN.replace('"Oil 7"', name) for name in ("“Oil 7”", "„Oil 7”", "\u2018Oil 7\u2019")),
        *(CLEAN.replace("data/rho.csv", path) for path in (r"data\rho.csv", r"'data\rho.csv'", r'"data\\rho.csv"')),
        f"---\n{CLEAN}...",
    ],
    ids=lambda _: "",
)
def test_variants_read_like_the_clean_file(tmp_path, content):
    clean, variant = load(tmp_path, CLEAN), load(tmp_path, content)
    assert variant.document.file("tables.density") == tmp_path / "data/rho.csv"
    assert variant.settings.tables.density.u == clean.settings.tables.density.u
    assert variant.settings.model_dump(exclude={"tables"}) == clean.settings.model_dump(exclude={"tables"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  name", "\tname", "line 2: .*holds a tab"),
        ("delta: ", "delta:\t", "line 3: .*holds a tab"),
        ('"Oil 7"', "“Oil: 7”", "line 2: .*curly quotes"),
        ("grid:", "sample:", "line 11, sample: the key is given twice"),
        ("grid:", "Grid:", "Did you mean 'grid'"),
        ("k: 2", "k:2", "space after a colon"),
        ("3.8", "3,8", "decimal comma"),
        ("1.96", "1,96", "decimal comma"),
        ("0.1 %", "0,1 %", "use a decimal point"),
        ("0.1 MPa", "0,1 MPa", "line 12: '0,1 MPa' has a decimal comma"),
        ("data/rho.csv", r'"data\rho.csv"', "line 10: a backslash"),
        ("data/rho.csv", r'"data\new.csv"', "line 10: a backslash"),
        ("data/rho.csv", r'"C:\Users\c.csv"', "line 10: .*a backslash"),
        ("Oil 7", r"\ud800", "line 2: a backslash"),
        ("Oil 7", r"\UFFFFFFFF", "a backslash"),
        ("Oil 7", "Oil\x7f", "line 2: .*unprintable"),
    ],
)
def test_other_variants_get_their_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, CLEAN.replace(old, new))


@pytest.mark.parametrize(("name", "encoding"), [("Masło", "cp1250"), ("Масло", "cp1251"), ("菜籽油", "gbk")])
def test_a_code_page_is_not_guessed(tmp_path, name, encoding):
    with pytest.raises(InputError, match="UTF-8"):
        load(tmp_path, f"sample: {{name: {name}}}".encode(encoding))


@pytest.mark.parametrize("read", [read_document, read_config_file])
@pytest.mark.parametrize("case", OVER_THE_LIMITS)
def test_limits_on_yaml(tmp_path, read, case):
    text, message = OVER_THE_LIMITS[case]
    (tmp_path / "any.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "any.yaml")


def test_included_files_share_the_limit(tmp_path):
    (tmp_path / "part.yaml").write_text("a: b\n" + "#" * 100_000)
    with pytest.raises(InputError, match="bytes, over the limit"):
        load(tmp_path, "a: part.yaml\nb: part.yaml\nc: part.yaml")


def test_nested_configuration_is_refused_unexpanded(tmp_path):
    write_campaign(tmp_path)
    with pytest.raises(InputError, match="list or a mapping"):
        read_config({"campaigns": yaml.safe_load(LAUGHS)["a12"]}, tmp_path)
    assert read_config_file(REPOSITORY / "config.yaml")["coverage_factor"] == 2


def test_limits_on_the_grid(tmp_path):
    with pytest.raises(InputError, match="line 2, grid: the grid has at least 90000 nodes"):
        load(tmp_path, "sample: {name: Oil}\ngrid: {p: {points: 300}, T: {points: 300}}")
    for grid in ({"p": {"step": "0.2 MPa"}, "T": {"step": "0.1 K"}}, {"p": {"step": "1e-320 Pa"}}):
        with pytest.raises(TooManyNodes, match="over the limit"):
            grid_nodes(Grid.model_validate(grid), np.array([1e5, 1e8]), np.array([280.0, 330.0]))


EXAMPLES = [path.read_text(encoding="utf-8") for path in sorted(REPOSITORY.glob("raw/*/campaign.yaml"))]
SCHEMA = Settings.model_json_schema()
KEYS = st.sampled_from(
    sorted({key for part in (SCHEMA, *SCHEMA["$defs"].values()) for key in part.get("properties", ())})
)
WORDS = ["", "0", "-1", "2", "nan", "1e999", "1e-320 Pa", "1e308 MPa", "5 %", "3 K", "2 us", "x.yaml", "..", "/", "a\0"]
VALUES = st.recursive(
    st.none() | st.sampled_from([*WORDS, "n" * 300]) | KEYS | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=4,
)
SEEDED = settings(suppress_health_check=list(HealthCheck))


def load_and_plan(folder, content):
    with suppress(InputError):
        load(folder, content)
    with suppress(InputError):
        load_valid_part(folder)
    with suppress(InputError):
        plan_campaign(read_document(folder / "campaign.yaml"))


def slots(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


@SEEDED
@given(st.sampled_from(EXAMPLES), st.data())
def test_fuzzed_values_give_no_traceback(tmp_path, text, data):
    content = yaml.load(text, yaml.BaseLoader)
    holder, key = data.draw(st.sampled_from(list(slots(content))))
    holder[data.draw(st.just(key) | KEYS) if isinstance(holder, dict) else key] = data.draw(VALUES)
    load_and_plan(tmp_path, yaml.safe_dump(content))


@SEEDED
@given(st.sampled_from(EXAMPLES), st.data())
def test_fuzzed_bytes_give_no_traceback(tmp_path, text, data):
    content = text.encode()
    start, length = data.draw(st.integers(0, len(content))), data.draw(st.sampled_from([0, 1, 9, 80, 9000]))
    junk = data.draw(st.binary(max_size=4) | st.text("[]{}:,&*!|>'\"%\\?-\t\n ", max_size=4).map(str.encode))
    load_and_plan(tmp_path, content[:start] + junk + content[start + length :])
