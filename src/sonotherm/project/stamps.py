"""A campaign's steps, and the stamps by which Snakemake knows what is out of date.

Snakemake goes by dates and by its own records, and misses a file replaced under an older date or a setting
changed after .snakemake/ was deleted. So each step has a stamp: a file with its settings and the checksums of
its raw files and code, rewritten only when they change. The rules depend on the stamps.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sonotherm.campaign.document import CAMPAIGN_FILE, Document, read_document
from sonotherm.core.errors import InputError
from sonotherm.core.files import write_text
from sonotherm.project.checksums import raw_checksums
from sonotherm.project.config import Config
from sonotherm.project.fingerprint import code_hash
from sonotherm.project.layout import HOME, STALE_LIST
from sonotherm.project.plan import VALIDATED, calibration_campaign, is_calibration, is_result, plan_steps


def rewrite(stamp: Path, text: str, output: Path) -> None:
    written = _content(stamp)
    if written.rstrip() != text.encode():
        write_text(stamp, text)
    elif output.exists() and not is_done(stamp):
        # After --touch, Snakemake takes the output for current until the stamp's bytes change once more.
        write_text(stamp, written.decode() + "\n")


def is_done(stamp: Path) -> bool:
    """Whether the step last succeeded with what its stamp says now."""
    return _content(stamp).rstrip() == _content(stamp.with_suffix(".done")).rstrip()


def _content(path: Path) -> bytes:
    return path.read_bytes() if path.exists() else b""


class PlannedCampaign:
    def __init__(self, config: Config, name: str) -> None:
        self.name, self.raw, self.results = name, config.raw / name, config.results / name
        self._coverage = config.coverage
        self._fault = None
        try:
            self._document = read_document(self.raw / CAMPAIGN_FILE)
        except InputError as error:
            # Its validation will fail with this message, while the other campaigns go on.
            self._document, self._fault = Document(self.raw / CAMPAIGN_FILE), str(error)
        self.calibration = calibration_campaign(self._document)
        if self.calibration is not None and not is_calibration(config.raw / self.calibration):
            self._document, self.calibration = Document(self.raw / CAMPAIGN_FILE), None
            self._fault = "its calibration is missing"
        self.steps = plan_steps(self._document, config.records_per_job)

    def paths(self, names: list[str]) -> list[str]:
        return [os.path.normpath(self.results / name) for name in names]

    @property
    def data(self) -> list[str]:
        outputs = [name for step in self.steps.values() for name in step.outputs]
        return self.paths([VALIDATED, *(name for name in outputs if name.endswith(".nc") and is_result(name))])

    @property
    def everything(self) -> list[str]:
        return self.paths([name for step in self.steps.values() for name in step.outputs])

    @property
    def shared_files(self) -> set[str]:
        """What it reads from outside its own folder, relative to the folder of all campaigns."""
        names = map(self._raw_name, {*map(str, self._document.holders.values()), *self._files})
        return {os.path.relpath(self.raw / name, self.raw.parent) for name in names if name.startswith("../")}

    @property
    def _files(self) -> list[str]:
        return list(dict.fromkeys(file for step in self.steps.values() for file in step.files))

    def _raw_name(self, file: str) -> str:
        """Relative to the campaign's folder."""
        name = file.removeprefix(f"{self.raw}/")
        is_plain = name != file and not any(odd in f"/{name}/" for odd in ("//", "/./", "/../"))
        return name if is_plain else os.path.relpath(file, self.raw)  # which is twenty times slower

    def setting(self, key: str) -> str:
        return str(self._document.get(key) or "")

    def log(self, step: str) -> Path:
        return self.results / "logs" / f"{step}.log"

    def stamp(self, step: str) -> Path:
        return self.results / ".state" / f"{step}.json"

    def update_stamps(self, versions: dict[str, str]) -> None:
        """`versions` holds for each result's path a hash of all that leads to it. This campaign's are added."""
        checksums = raw_checksums(self._files, self.results / ".state" / "checksums.json")
        for name, step in self.steps.items():
            content = self._stamp_content(name, checksums) | {
                "inputs": dict(zip(step.inputs, map(versions.get, self.paths(step.inputs)), strict=True))
            }
            text, path = json.dumps(content, sort_keys=True), self.stamp(name)
            versions |= dict.fromkeys(self.paths(step.outputs), hashlib.sha256(text.encode()).hexdigest())
            rewrite(path, text, self.results / step.outputs[0])

    def mark_stale(self) -> list[str]:
        """Lists, in a file beside them, the results that no longer follow from the inputs."""
        stale = [
            output
            for name, step in self.steps.items()
            if not is_done(self.stamp(name))
            for output in step.outputs
            if is_result(output) and (self.results / output).exists()
        ]
        if self._fault:
            stale = ["everything in this folder"]
        if stale:
            write_text(self.results / STALE_LIST, "\n".join(["Out of date; run the workflow again:", *stale, ""]))
        else:
            (self.results / STALE_LIST).unlink(missing_ok=True)
        return stale

    def _stamp_content(self, name: str, checksums: Mapping[str, str]) -> dict[str, Any]:
        step, document = self.steps[name], self._document
        settings = {key: document.get(key) for key in step.settings if document.get(key) is not None}
        content = {
            "settings": settings | {"coverage": {} if step.part else self._coverage},
            "raw": {self._raw_name(file): checksums[file] for file in step.files},
            "code": code_hash(HOME / "scripts" / f"{step.script}.py"),
        }
        if name == "validate":
            outputs = [output for step in self.steps.values() for output in step.outputs]
            content |= {"fault": self._fault, "keys": list(document.data), "outputs": outputs}
        return content | {"part": step.part}
