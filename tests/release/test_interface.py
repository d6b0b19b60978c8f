"""A program written against a release keeps working."""

import pytest
import yaml

import sonotherm as so
from release.interface import broken_commands, broken_keys, broken_names, describe
from release.stored import RELEASES, stored_interface
from sonotherm.cli import main


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def old(request):
    return stored_interface(request.param)


@pytest.fixture(scope="module")
def today():
    return describe()


def test_functions_and_classes_take_the_same_calls(old, today):
    assert list(broken_names(old["names"], today["names"])) == []


def test_commands_take_the_same_arguments(old, today):
    assert list(broken_commands(old["commands"], today["commands"])) == []


def test_campaign_keys_remain(old, today):
    assert list(broken_keys(old["campaign_keys"], today["campaign_keys"])) == []


def test_configuration_keys_remain(old, tmp_path):
    (tmp_path / "raw/c").mkdir(parents=True)
    (tmp_path / "raw/c/campaign.yaml").write_text("sample: {name: Oil}\n")
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(old["config"]))
    assert main(["check", str(tmp_path)]) == 0
    # The above proves something only if the file is read.
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(old["config"] | {"unknown": 1}))
    assert main(["check", str(tmp_path)]) == 1


@pytest.mark.parametrize(
    ("changed", "is_compatible"),
    [
        (lambda value, uncertainty, digits=2, *, more=None: 0, True),
        (lambda value, uncertainty=None: 0, True),
        (lambda value: 0, False),
        (lambda value, u: 0, False),
        (lambda uncertainty, value: 0, False),
        (lambda value, *, uncertainty: 0, False),
        (lambda value, uncertainty, /: 0, False),
        (lambda value, uncertainty, digits: 0, False),
    ],
)
def test_a_changed_signature_is_judged(old, monkeypatch, changed, is_compatible):
    name = "round_to_uncertainty"
    monkeypatch.setitem(vars(so), name, changed)
    assert any(broken_names({name: old["names"][name]}, describe()["names"])) != is_compatible


def test_a_lost_member_flag_or_key_is_noticed(old):
    new = describe()
    del new["names"]["read_surface"]["returns"][0]["members"]["at"]
    del new["commands"]["sonotherm init"]["flags"]["--empty"]
    del new["campaign_keys"]["cell.path_length.u"]
    assert "read_surface().at is gone" in broken_names(old["names"], new["names"])
    assert "sonotherm init: argument --empty is gone" in broken_commands(old["commands"], new["commands"])
    assert "cell.path_length.u is gone" in broken_keys(old["campaign_keys"], new["campaign_keys"])
