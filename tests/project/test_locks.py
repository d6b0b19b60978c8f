import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from reference_data import REPOSITORY

PROJECT = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
ENVS = REPOSITORY / "envs"
RULES = "".join(path.read_text() for path in (REPOSITORY / "workflow/rules").glob("*.smk"))
ENVIRONMENTS = {script: name for name, script in re.findall(r'envs/(\w+)\.yaml".*?run_script\("(\w+)', RULES, re.S)}


def locked(path):
    pins = re.findall(r"^([\w.-]+)==(\S+).*\\\n( +--hash=sha256:)?", path.read_text(), re.MULTILINE)
    assert pins and all(has_hash for *_, has_hash in pins) and "://" not in path.read_text()
    return {(canonicalize_name(name), version) for name, version, _ in pins}


def direct(environment):
    lines = (ENVS / f"{environment}.in").read_text().splitlines()
    return set().union(*(direct(x[3:-3]) if x.startswith("-r") else {canonicalize_name(x)} for x in lines))


def test_the_lock_meets_the_packages_requirements():
    pins = locked(REPOSITORY / "requirements.lock")
    for wanted in map(Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions and all(version in wanted.specifier for version in versions), wanted


def test_each_requirement_has_a_lower_bound_for_test_lowest_to_install():
    for wanted in map(Requirement, PROJECT["dependencies"]):
        assert ">=" in {clause.operator for clause in wanted.specifier}, wanted


@pytest.mark.parametrize("environment", sorted(set(ENVIRONMENTS.values())))
def test_each_environment_is_part_of_that_lock(environment):
    pins = locked(ENVS / f"{environment}.post-deploy.sh")
    assert pins <= locked(REPOSITORY / "requirements.lock")
    assert direct(environment) <= {name for name, _ in pins}


def test_the_environments_cover_every_script_and_requirement():
    assert set(ENVIRONMENTS) == {path.stem for path in (REPOSITORY / "scripts").glob("*.py")}
    required = {canonicalize_name(Requirement(line).name) for line in PROJECT["dependencies"]}
    assert set().union(*map(direct, ENVIRONMENTS.values())) == required - {"snakemake"}
