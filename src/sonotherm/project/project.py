"""A project as the Snakefile sees it."""

import json
import os
import shlex
import sys
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sonotherm.errors import InputError
from sonotherm.files import cannot_write
from sonotherm.progress import show_progress
from sonotherm.project.config import read_config
from sonotherm.project.deposit import ARCHIVE, state_of
from sonotherm.project.layout import PACKAGE
from sonotherm.project.plan import is_result
from sonotherm.project.recovery import recover
from sonotherm.project.stamps import PlannedCampaign, rewrite

TRUE_WORDS = ("true", "yes", "on", "1", "t", "y")  # as pydantic reads them


class Project:
    def __init__(self, given: Mapping[str, Any]) -> None:
        try:
            self.config = read_config(given)
        except InputError as error:
            sys.exit(f"error: {error}")
        wanted = {name: PlannedCampaign(self.config, name) for name in self.config.campaigns}
        # Calibrations come first, and run even if only their users are asked for.
        needed = dict.fromkeys(campaign.calibration for campaign in wanted.values() if campaign.calibration)
        self.campaigns = {name: wanted.get(name) or PlannedCampaign(self.config, name) for name in (*needed, *wanted)}
        self.archive, self.started = self.config.results / ARCHIVE, time.time()
        self.archive_stamp = self.config.results / ".state" / "archive.json"
        self.archive_log = self.config.results / ".state" / "archive.log"

    def update_stamps(self, targets: Iterable[str] = ()) -> None:
        """Must come before Snakemake builds its graph, as it lists each folder only once."""
        versions: dict[str, str] = {}
        recover(self.config.results)
        try:
            for campaign in self.campaigns.values():
                show_progress(f"{campaign.name}: ")
                campaign.update_stamps(versions)
            plan = self._archive_plan(versions)
            if self.archive.exists() or any(Path(target).name in ("archive", ARCHIVE) for target in targets):
                # Only then is it worth walking through all of raw/.
                plan["state"] = state_of(plan)
            rewrite(self.archive_stamp, json.dumps(plan, indent=1))
        except OSError as error:
            sys.exit(f"error: {cannot_write(error, self.config.results)}")

    def _archive_plan(self, versions: Mapping[str, str]) -> dict[str, Any]:
        config, campaigns = self.config, dict(sorted(self.campaigns.items()))
        results = {Path(os.path.relpath(path, config.results)): version for path, version in versions.items()}
        return {
            "raw": str(config.raw),
            "samples": {name: campaign.setting("sample.name") for name, campaign in campaigns.items()},
            "simulated": any(c.setting("simulated").lower() in TRUE_WORDS for c in campaigns.values()),
            "shared": sorted(set().union(*(campaign.shared_files for campaign in campaigns.values()))),
            "results": {path.as_posix(): results[path] for path in sorted(results) if is_result(path.parts[1])},
            "config": config.coverage_keys | {"archive": config.archive},
        }


def interpreter(in_conda: bool) -> str:
    """The shell words that run a script with the library at hand."""
    launch = "-P -m sonotherm.launch"  # -P: no module of the user's in the project folder may hide a library
    if not in_conda:
        return f"{shlex.quote(sys.executable)} {launch}"
    # A folder with the library alone: site-packages would lend the environment packages that it lacks.
    link = Path(".snakemake", "library", PACKAGE.name).absolute()
    if link.resolve() != PACKAGE.resolve():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(PACKAGE)
    return f"PYTHONPATH={shlex.quote(str(link.parent))} python {launch}"
