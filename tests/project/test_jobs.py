"""A job gets what its stamp holds, and the stamp holds the code that the job runs."""

import ast
import json
import shutil
from pkgutil import resolve_name

import pytest

import sonotherm as so
from projects import evaluate, states, write_campaign, write_small_campaign, write_tables
from reference_data import REPOSITORY
from sonotherm.campaign.common_settings import CommonSettings
from sonotherm.campaign.document import read_document
from sonotherm.core.errors import UndeclaredInput
from sonotherm.project import fingerprint
from sonotherm.project.job import Job
from sonotherm.project.layout import example_names
from sonotherm.project.plan import COMMON_KEYS, plan_campaign
from sonotherm.project.steps import Plan


@pytest.mark.parametrize("forgotten", ["sensors", "tables.density", "exclude"])
def test_a_forgotten_key_fails(tmp_path, monkeypatch, forgotten):
    folder, step = write_campaign(tmp_path, tables={"density": "rho.csv"}), Plan.step
    write_tables(folder, *states())

    def forgetful(plan, name, settings=(), **others):
        return step(plan, name, settings=[key for key in settings if key != forgotten], **others)

    monkeypatch.setattr(Plan, "step", forgetful)
    with pytest.raises(UndeclaredInput, match=forgotten.partition(".")[0]):
        evaluate(folder)


def test_neighbouring_keys_files_and_uncertainties_are_hidden(tmp_path):
    campaign = so.load_campaign(write_small_campaign(tmp_path)).restricted(["fits.density", "tables"], [])
    assert campaign.settings.fits.density.degree.total == 1
    for reach in (
        lambda: campaign.settings.fits.speed_of_sound,
        lambda: getattr(campaign.settings, "cell", None),
        lambda: campaign.sources.constant("cell.thermal_expansion"),
        lambda: campaign.document.file("tables.density"),
    ):
        with pytest.raises(UndeclaredInput):
            reach()


def test_a_setting_that_changes_after_the_stamp_is_refused(tmp_path):
    folder = write_campaign(tmp_path, tables={"density": {"file": "rho.csv", "u": "1 %"}})
    write_tables(folder, *states())
    stamp = json.loads((evaluate(folder).folder / ".state/points_density.json").read_text())
    write_campaign(tmp_path, tables={"density": {"file": "rho.csv", "u": "2 %"}})
    with pytest.raises(so.InputError, match="changed while the workflow ran"):
        _ = Job(folder, tmp_path, stamp, [], []).campaign


def test_a_step_depends_on_the_inputs_that_are_correlated_with_its_own(tmp_path):
    pair = [{"between": ["cell.path_length", "tables.density"], "r": 0.5}]
    steps = plan_campaign(read_document(write_small_campaign(tmp_path, correlations=pair) / "campaign.yaml")).steps
    assert "cell.path_length" in steps["points_density"].settings


def test_every_registered_function_exists():
    assert set(COMMON_KEYS) == set(CommonSettings.model_fields)
    for name in example_names():
        plan = plan_campaign(read_document(REPOSITORY / "raw" / name / "campaign.yaml"))
        calls = [*plan.checks, *(call for step in plan.steps.values() for call in step.calls.values())]
        assert calls and all(callable(resolve_name(call["function"])) for call in calls)


def test_imports_are_found_in_every_form():
    source = """
import sonotherm.a.b as c, os
from . import d
from ..e import (f,  # from sonotherm.comment import nothing
    g)
"from sonotherm.text import nothing"
if TYPE_CHECKING:
    from sonotherm.types import nothing
def later():
    try: from sonotherm.h import i
    except ImportError: pass
"""
    assert set(fingerprint.imported_names(ast.parse(source))) == {
        "sonotherm.a.b",
        "os",
        ".d",
        "..e.f",
        "..e.g",
        "sonotherm.h.i",
    }


def test_the_hash_of_a_script_does_not_depend_on_its_place_or_on_the_store(tmp_path):
    script, store = REPOSITORY / "scripts/fit.py", tmp_path / "imports.json"
    first = fingerprint.Fingerprints(store)
    expected = first.of(script)
    first.save()
    assert fingerprint.Fingerprints(store).of(tmp_path / shutil.copy(script, tmp_path)) == expected
    assert first.of(script, ["sonotherm.instruments.piston.settings"]) != expected
