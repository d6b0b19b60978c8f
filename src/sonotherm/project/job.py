"""What the steps of a campaign share: their inputs, and the provenance of their results."""

import argparse
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from sonotherm.campaign.load import Campaign, load_campaign
from sonotherm.core.files import checksum
from sonotherm.formats.netcdf.results import findings_of, read_result, write_result
from sonotherm.project.logged import Messages, run_logged
from sonotherm.uncertainty.coverage import Coverage


@dataclass
class Job:
    campaign_folder: Path
    results_folder: Path
    stamp: dict[str, Any]  # the settings and the raw files' checksums, as planned
    inputs: list[Path]
    outputs: list[Path]
    messages: Messages = field(default_factory=list)
    threads: int = 1

    @cached_property
    def campaign(self) -> Campaign:
        return load_campaign(self.campaign_folder)

    @property
    def coverage(self) -> Coverage:
        return Coverage(**self.stamp["settings"]["coverage"])

    @cached_property
    def results(self) -> dict[str, xr.Dataset]:
        """The NetCDF inputs by name, such as 'points/density'."""
        return {self._name(path).removesuffix(".nc"): read_result(path) for path in self.inputs if path.suffix == ".nc"}

    def write(self, dataset: xr.Dataset, output: int = 0) -> None:
        checksums = dict(self.stamp["raw"])
        for path in self.inputs:
            name = self._name(path)
            if name.startswith(".state"):  # how the work was split must not show in the result
                checksums |= json.loads(self.results[name.removesuffix(".nc")].attrs["input_checksums"])
            else:
                checksums[f"results:{name}"] = checksum(path)
        provenance = {"settings": self.stamp["settings"], "input_checksums": checksums}
        settings = self.campaign.settings
        write_result(self.outputs[output], dataset, settings.sample.name, settings.simulated, provenance)
        self.messages += [finding for finding in findings_of(dataset) if finding.severity == "warning"]

    def _name(self, path: Path) -> str:
        return Path(os.path.relpath(path, self.results_folder)).as_posix()


def run(step: Callable[[Job], None]) -> None:
    def start(arguments: argparse.Namespace, stamp: dict[str, Any], messages: Messages) -> None:
        files = arguments.inputs, arguments.outputs
        step(Job(arguments.campaign, arguments.stamp.parents[1], stamp, *files, messages, arguments.threads))

    run_logged(start)
