"""A campaign's steps, and the stamps by which Snakemake knows what is out of date.

Snakemake goes by dates and by its own records, and misses a file replaced under an older date or a setting
changed after .snakemake/ was deleted. So each step has a stamp: a file with its settings and the checksums of
its raw files and code, rewritten only when they change. The rules depend on the stamps.
"""

import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path

from sonotherm.campaign.document import CAMPAIGN_FILE, Document, read_document
from sonotherm.core.errors import InputError
from sonotherm.core.files import write_text
from sonotherm.project.checksums import raw_checksums
from sonotherm.project.config import Config
from sonotherm.project.fingerprint import Fingerprints
from sonotherm.project.layout import SCRIPTS, STALE_LIST
from sonotherm.project.plan import VALIDATED, instructions, modules_of, plan_campaign
from sonotherm.project.steps import is_result


def rewrite(stamp: Path, text: str, output: Path, listed: Sequence[Path] = ()) -> None:
    """`listed` are the files that `output` stands for."""
    written = _content(stamp)
    if written.rstrip() != text.encode():
        write_text(stamp, text)
    elif output.exists() and not (is_done(stamp) and all(path.exists() for path in listed)):
        # After --touch, or if a listed file is deleted, Snakemake takes the output for current until the stamp changes.
        write_text(stamp, written.decode() + "\n")


def is_done(stamp: Path) -> bool:
    """Whether the step last succeeded with what its stamp says now."""
    return _content(stamp).rstrip() == _content(stamp.with_suffix(".done")).rstrip()


def _content(path: Path) -> bytes:
    return path.read_bytes() if path.exists() else b""


class PlannedCampaign:
    def __init__(self, config: Config, name: str) -> None:
        self.name, self.raw, self.results = name, config.raw / name, config.results / name
        self._coverage, self._defaults = config.coverage, config.defaults
        self._fault = None
        try:
            self._document = read_document(self.raw / CAMPAIGN_FILE)
        except InputError as error:
            # Its validation will fail with this message, while the other campaigns go on.
            self._document, self._fault = Document(self.raw / CAMPAIGN_FILE), str(error)
        self.plan = plan_campaign(self._document, config.records_per_job)
        self.steps, self._fault = self.plan.steps, self._fault or self.plan.obstacle

    def paths(self, names: list[str]) -> list[str]:
        return [os.path.normpath(self.results / name) for name in names]

    @property
    def data(self) -> list[str]:
        """The targets that give the NetCDF files."""
        return [VALIDATED, *(name for name in self.everything if name.endswith(".nc") and is_result(name))]

    @property
    def everything(self) -> list[str]:
        return [name for step in self.steps.values() for name in step.outputs]

    @property
    def captions(self) -> dict[str, str]:
        """The kind of each figure and table that Snakemake's own report shows."""
        listed = (name for step in self.steps.values() for name in step.listed_outputs)
        shown = {name: Path(name) for name in listed if name.endswith((".pdf", ".csv"))}
        return {
            name: self.plan.figure_kinds[path.stem] if path.suffix == ".pdf" else "table"
            for name, path in shown.items()
        }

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

    def update_stamps(self, versions: dict[str, str], code: Fingerprints) -> None:
        """`versions` holds for each result's path a hash of all that leads to it. This campaign's are added."""
        checksums = raw_checksums(self._files, self.results / ".state" / "checksums.json")
        for name, step in self.steps.items():
            content = instructions(step, self._document) | {
                "coverage": {} if step.part else self._coverage,
                "defaults": self._defaults,
                "raw": {self._raw_name(file): checksums[file] for file in step.files},
                "code": code.of(SCRIPTS / f"{step.script}.py", modules_of(step)),
                "inputs": dict(zip(step.inputs, map(versions.get, self.paths(step.inputs)), strict=True)),
            }
            if name == "validate":
                content |= {"fault": self._fault, "outputs": [x for step in self.steps.values() for x in step.written]}
            text = json.dumps(content, sort_keys=True)
            versions |= dict.fromkeys(self.paths(step.written), hashlib.sha256(text.encode()).hexdigest())
            rewrite(
                self.stamp(name), text, self.results / step.outputs[0], [self.results / x for x in step.listed_outputs]
            )

    def mark_stale(self) -> list[str]:
        """Lists, in a file beside them, the results that no longer follow from the inputs."""
        stale = [
            output
            for name, step in self.steps.items()
            if not is_done(self.stamp(name))
            for output in step.written
            if is_result(output) and (self.results / output).exists()
        ]
        if self._fault:
            stale = ["everything in this folder"]
        if stale:
            write_text(self.results / STALE_LIST, "\n".join(["Out of date; run the workflow again:", *stale, ""]))
        else:
            (self.results / STALE_LIST).unlink(missing_ok=True)
        return stale
