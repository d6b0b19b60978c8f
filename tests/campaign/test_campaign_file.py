import math

import pytest
from pytest import approx

import sonotherm as so
from reference_data import REPOSITORY
from sonotherm.campaign.reference import generated_files


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "campaign.yaml").write_text("sample: {name: Oil}\n" + text)
        return so.load_campaign(tmp_path)

    return load


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cel: {}", "line 2, cel: 'cel' is not a known key. Did you mean 'cell'"),
        ("cell:\n  path_lenght: 3 mm", "line 3, cell.path_lenght: .*Did you mean 'path_length'"),
        ("exclude:\n- {p: {form: 3 MPa}}", r"exclude\[1\].p.form: .*Did you mean 'from'"),
        ("cell: {path_length: 25.6}", "cell.path_length.*the unit is missing. Use a unit such as mm"),
        ("cell: {path_length: 25.6 MPa}", "cannot be converted to m"),
        ("cell: {path_length: -3 mm}", "not between"),
        ("cell: {path_length: {value: 3 mm, u: 0.1}}", "unit is missing"),
        ("cell: {path_length: {value: 3 mm, U: 1 %}}", "U and k go together"),
        ("cell: {path_length: {value: 3 mm, u: 1 %, half_width: 1 %}}", "exclude one another"),
        (
            "cell: {linear_compressibility: {value: 2e-6 1/MPa, u_random: 1 %}}",
            "compressibility: this is one value.*Use u",
        ),
        ("calorimetry: {runs: r.csv, reference: Water, sample_mass: {u_random: 1 mg}}", "sample_mass: this is one"),
        ("cell: {thermal_expansion: 1e-5 1/K}", "Add reference_temperature"),
        ("sensors: {temperature: {u: 1 %}}", "depends on the scale"),
        ("ultrasound: {records: r.csv, polarity: invert}", "Did you mean 'inverted'"),
        ("ultrasound: {records: r.csv, gates: [[6 us, 3 us], [9 us, 12 us]]}", "out of order"),
        ("fits: {density: {terms: [1, q]}}", "'q' is not a term"),
        ("fits: {density: {degree: {p: 3}}}", "incomplete"),
        ("sample: {name: Again}", "line 2, sample: the key is given twice"),
        ("cell: [1\n", "line 3: this is not valid YAML"),
        ("cell: absent.yaml", "absent.yaml: the file does not exist"),
        ("a: &a [*a]", "levels"),
        ("correlations: [{between: [cell.path_length, cell.time_of_flight], r: 1}]", "states no common uncertainty"),
    ],
)
def test_faults_are_named(load, text, message):
    with pytest.raises(so.InputError, match=message) as caught:
        load(text)
    assert len(caught.value.faults) == 1


def test_a_misspelt_required_key_is_one_fault(load):
    with pytest.raises(so.InputError, match="Did you mean 'records'") as caught:
        load("ultrasound: {record: r.csv}")
    assert len(caught.value.faults) == 1


@pytest.mark.parametrize(
    ("statement", "u", "dof"),
    [
        ("u: 0.1 %", [1e3, 2e3], math.inf),
        ("u: 200 ppm, dof: 4", [200, 400], 4),
        ("U: 1 bar, k: 2", [5e4, 5e4], math.inf),
        ("half_width: 3 kPa", [3e3 / math.sqrt(3)] * 2, math.inf),
        ("half_width: 3 kPa, distribution: triangular", [3e3 / math.sqrt(6)] * 2, math.inf),
        ("u: 3 Pa, u_random: 4 Pa", [5, 5], math.inf),
    ],
)
def test_statements_of_uncertainty(load, statement, u, dof):
    readings = load(f"sensors: {{pressure: {{{statement}}}}}").sources.readings("sensors.pressure", [10**6, 2 * 10**6])
    assert readings.u == approx(u)
    assert readings.dof == approx(dof)


def test_an_uncertainty_in_celsius_is_a_difference(load):
    assert load("sensors: {temperature: {u: 0.1 degC}}").sources.readings("sensors.temperature", 300).u == approx(0.1)


def test_correlated_statements(load):
    sources = load(
        "cell: {path_length: {value: 20 mm, u: 0.1 %}, time_of_flight: {u: 0.1 %}}\n"
        "correlations: [{between: [cell.path_length, cell.time_of_flight], r: 0.6}]"
    ).sources
    c = so.propagate(
        so.speed_of_sound, sources.constant("cell.path_length"), sources.readings("cell.time_of_flight", 1e-5)
    )
    assert c.u / c.value == approx(1e-3 * math.sqrt(2 - 2 * 0.6))


def test_rounded_correlations_are_mended_with_a_warning_and_gross_ones_refused(load):
    def text(last):
        return (
            "cell: {path_length: {value: 20 mm, u: 0.1 %}, time_of_flight: {u: 0.1 %}}\n"
            "sensors: {pressure: {u: 1 %, varies_over: none}}\n"
            "correlations: [{between: [cell.path_length, cell.time_of_flight], r: 0.97},\n"
            "  {between: [cell.path_length, sensors.pressure], r: 0.97},\n"
            f"  {{between: [cell.time_of_flight, sensors.pressure], r: {last}}}]"
        )

    assert not load(text(0.89)).sources.findings  # 2·0.97² − 1 = 0.8818 is the least that is valid
    assert "nearest valid" in load(text(0.88)).sources.findings[0].text
    with pytest.raises(so.InputError, match="contradict one another"):
        load(text(0.5))


def test_an_included_section_has_its_own_paths_and_lines(load, tmp_path):
    (tmp_path / "shared").mkdir()
    included = tmp_path / "shared" / "u.yaml"
    included.write_text("records: list.csv\n")
    assert load("ultrasound: shared/u.yaml").document.file("ultrasound.records") == tmp_path / "shared" / "list.csv"
    included.write_text("records: list.csv\ngate: []\n")
    with pytest.raises(so.InputError, match=r"u\.yaml, line 2, ultrasound.gate"):
        load("ultrasound: shared/u.yaml")


def test_schema_and_reference_page_are_current():
    for path, text in generated_files(REPOSITORY).items():
        assert path.read_text(encoding="utf-8") == text, "run: make schemas"
        headings = [line for line in text.splitlines() if line.startswith("## ")]
        assert len(set(headings)) == len(headings), f"the introduction of {path.name} repeats a generated section"
