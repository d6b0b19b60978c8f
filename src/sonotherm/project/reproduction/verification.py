"""Computing an archive's results again."""

import math
import os
import subprocess
import sys
from pathlib import Path

import yaml

from sonotherm.core.errors import InputError
from sonotherm.core.versions import CURRENT, parse_version
from sonotherm.formats.netcdf.results import read_result
from sonotherm.project.config import CONFIG_FILE, Config, read_config, read_config_file
from sonotherm.project.layout import HOME
from sonotherm.project.reproduction.differences import Differences, Shift, compare_results

# Another processor or BLAS rounds otherwise, and iterative fits and finite differences amplify that.
TOLERANCE_IN_U = 0.01
TOLERANCE_OF_U_PERCENT = 1.0
TOLERANCE_PERCENT = 1e-4  # for values without an uncertainty


def archived_config(unpacked: Path, *, archived_code: bool) -> Config:
    """For the installed code, with the defaults of the version that wrote the archive."""
    given = read_config_file(unpacked / CONFIG_FILE) | {"raw": "raw", "results": "results"}
    if not archived_code and (result := min((unpacked / "results").rglob("*.nc"), default=None)):
        version = parse_version(read_result(result).attrs.get("software_version")) or CURRENT
        given.setdefault("defaults", "{}.{}".format(*min(version, CURRENT)))
    return read_config(given, unpacked)


def rerun(archive: Path, unpacked: Path, config: Config, work: Path, cores: str, *, archived_code: bool) -> Differences:
    """In the empty folder `work`, which takes nothing from the archive but its data and plain settings."""
    settings = {"campaigns": config.campaigns} | config.numerical_keys
    (work / CONFIG_FILE).write_text(yaml.safe_dump(settings))
    (unpacked / "raw").rename(work / "raw")
    home, environment = (unpacked, {"PYTHONPATH": str(unpacked / "src")}) if archived_code else (HOME, {})
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "data", "--cores", cores, "--snakefile", home / "Snakefile"],
        cwd=work,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        lines = done.stderr.splitlines()
        errors = [line.strip().removeprefix("error: ") for line in lines if line.strip().startswith("error: ")]
        cause = f"the files are intact, but the rerun failed: {' '.join(errors or lines[-5:]).rstrip('.')}"
        raise InputError(archive, None, cause, "Its README tells how to run it with the locked packages")
    return compare_results(unpacked / "results", work / "results")


def is_reproduced(found: Differences) -> bool:
    """A later version may give more results and mark other jumps, but must give all values that were archived."""
    is_complete = all(remark.is_addition or remark.is_correction for remark in found.structure)
    return is_complete and all(map(_is_tolerable, found.shifts))


def _is_tolerable(shift: Shift) -> bool:
    is_near = abs(shift.percent) <= TOLERANCE_PERCENT if math.isnan(shift.in_u) else abs(shift.in_u) <= TOLERANCE_IN_U
    return is_near and abs(shift.u_percent) <= TOLERANCE_OF_U_PERCENT
