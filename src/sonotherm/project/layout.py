"""Where the workflow and the examples are, and how a project folder is started."""

import shutil
from pathlib import Path

from sonotherm.core.errors import InputError

PACKAGE = Path(__file__).parents[1]
# An installed package carries the workflow; in a clone it lies beside src/.
HOME = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
WORKFLOW = HOME / "workflow" / "main.smk"
STALE_LIST = "OUT_OF_DATE.txt"  # among a campaign's results
# The scripts that run in each of envs/.
_SCRIPTS = {
    "numerics": ("fit", "relaxation"),
    "records": ("echoes", "time_of_flight", "thermograms"),
    "fluids": ("validate", "calibration", "points", "properties", "comparison"),
    "absorption": ("absorption",),
    "presentation": ("figures", "tables", "report"),
    "archive": ("archive",),
}
ENVIRONMENTS = {script: environment for environment, scripts in _SCRIPTS.items() for script in scripts}
EXAMPLES = ("camelina", "co2", "fish_oil", "soybean_oil", "water_calibration")


def init_project(folder: Path, *, empty: bool = False) -> None:
    """Never overwrites."""
    names = ["Snakefile", "config.yaml", "profiles/default", "workflow/profiles"]
    names += [f"raw/{name}" for name in EXAMPLES if not empty]
    for name in names:
        if (folder / name).exists():
            raise InputError(folder / name, None, "this exists already", "Choose another folder, or move it away")
    (folder / "raw").mkdir(parents=True, exist_ok=True)
    for name in names:
        if (HOME / name).is_dir():
            shutil.copytree(HOME / name, folder / name, copy_function=shutil.copyfile)
        else:
            shutil.copyfile(HOME / name, folder / name)
