"""The steps that a campaign calls for, and what each depends on.

The plan reads the campaign file without validating it, which is the first step's job.
"""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from sonotherm.campaign.document import CAMPAIGN_FILE, Document, read_document
from sonotherm.core.errors import InputError
from sonotherm.core.quantities import MEASURANDS
from sonotherm.formats.tables.records import read_record_list, record_paths, timing_cells
from sonotherm.formats.tables.table import Table
from sonotherm.formats.tables.workbook import split_sheet
from sonotherm.thermodynamics.properties.table import SAMPLE_CONSTANTS, VARIANTS, at_best

VALIDATED = ".state/validated"
DELAYS, ECHOES = "points/time_of_flight.nc", "points/echoes.nc"
RESPONSES = "points/calorimetry.nc"
ABSORPTION, RELAXATION = "points/absorption.nc", "fits/relaxation.nc"
CALIBRATION = "calibration.nc"
GRID, COMPARISON = "properties.nc", "comparison.nc"
REPORT, THERMOML = "report.pdf", "thermoml.xml"
LABELS = ("sample.name", "simulated")  # every result shows these
RECORDS_PER_JOB = 5000


@dataclass(frozen=True)
class Step:
    script: str
    outputs: list[str]  # relative to the campaign's results, like the inputs
    inputs: list[str] = field(default_factory=list)
    settings: Sequence[str] = ()  # dotted keys of the campaign file
    files: Sequence[str] = ()  # raw
    part: dict[str, Any] = field(default_factory=dict)  # of a list, for a step that takes only some of its rows


def calibration_campaign(document: Document) -> str | None:
    """The name of the campaign that calibrates this one's cell. A path to it will do."""
    if not isinstance(named := document.get("cell.calibration"), str):
        return None
    path = PurePosixPath(named.replace("\\", "/"))
    return (path.parent if path.name == CAMPAIGN_FILE else path).name


def is_calibration(folder: Path) -> bool:
    with suppress(InputError):
        return all(read_document(folder / CAMPAIGN_FILE).get(key) is not None for key in ("calibration", "ultrasound"))
    return False


def is_result(name: str) -> bool:
    """Whether an output is for users, not just for later steps."""
    return not name.startswith(".")


def plan_steps(document: Document, records_per_job: int = RECORDS_PER_JOB) -> dict[str, Step]:
    """By name, in an order in which they can run."""
    plan = _Plan(document)
    plan.ultrasound(records_per_job)
    plan.calorimetry()
    for quantity in MEASURANDS:
        plan.measurand(quantity)
    plan.absorption()
    plan.properties()
    plan.comparison()
    plan.presentation()
    return plan.steps


def _on_disk(records: Iterable[str]) -> list[str]:
    """The files that hold these records. Rohde & Schwarz keep the samples in a second one."""
    files = list(dict.fromkeys(str(split_sheet(Path(path))[0]) if "#" in path else path for path in records))
    seconds = (path.removesuffix(".bin") + ".Wfm.bin" for path in files if path.endswith(".bin"))
    return [*files, *filter(os.path.exists, seconds)]


def _unmatched(records: Table) -> list[str]:
    """Misnamed files draw a warning, so their coming and going counts."""
    return [str(records.path.parent / name) for name in records.unmatched]


class _Plan:
    def __init__(self, document: Document) -> None:
        self.document, self.has = document, document.get
        self.figures: list[str] = []
        self.sheets: list[str] = []
        self.measured: list[str] = []
        listed = self.has("compare")
        self.literature = [f"compare.{n}.file" for n in range(len(listed) if isinstance(listed, list) else 0)]
        tables = "ultrasound.records", "piston.readings", "piston.ambient_density", "absorption.records"
        files = self.files(*tables, *(f"tables.{quantity}" for quantity in MEASURANDS), *self.literature)
        self.steps = {"validate": Step("validate", [VALIDATED], [], tuple(document.data), files)}
        name = calibration_campaign(document)
        self.calibration = [f"../{name}/{CALIBRATION}"] if name else []

    def add(
        self, name: str, outputs: list[str], inputs: Iterable[str], settings: Iterable[str], files: Sequence[str] = ()
    ) -> None:
        script = name.partition("_")[0] if name.startswith(("points_", "fit_")) else name
        self.steps[name] = Step(script, outputs, list(inputs), (*LABELS, *settings), files)

    def files(self, *keys: str) -> list[str]:
        return _on_disk(str(self.document.file(key)) for key in keys if self.has(key))

    def listed_files(self, key: str) -> list[str]:
        """A list, and the files that it names."""
        with suppress(InputError):  # the validation reports it
            if self.has(key):
                records = read_record_list(self.document.file(key))
                return [*self.files(key), *_on_disk(record_paths(records)), *_unmatched(records)]
        return self.files(key)

    def ultrasound(self, records_per_job: int) -> None:
        if not self.has("ultrasound"):
            return
        chunks, listing = list[str](), self.files("ultrasound.records")
        with suppress(InputError):
            records = read_record_list(self.document.file("ultrasound.records"))
            files, (headings, *rows) = record_paths(records), timing_cells(records)
            listing += _unmatched(records)
            for first in range(0, len(files), records_per_job):
                own, number = slice(first, first + records_per_job), len(chunks) + 1
                part = {"first": first, "headings": headings, "rows": rows[own]}
                chunks.append(f".state/echoes_{number}.nc")
                self.steps[f"echoes_{number}"] = Step(
                    "echoes", chunks[-1:], [], ("ultrasound",), _on_disk(files[own]), part
                )
        self.add("time_of_flight", [DELAYS, ECHOES], chunks, ["ultrasound"], listing)
        self.figures += ["waveform", "correlation", "records"]
        self.sheets += ["time_of_flight"]
        if self.has("calibration") is not None:
            self.add(
                "calibration", [CALIBRATION], [DELAYS], ["calibration", "cell", "sensors", "correlations", "exclude"]
            )
            self.figures += ["calibration"]
            self.sheets += ["calibration"]

    def calorimetry(self) -> None:
        if self.has("calorimetry"):
            keys = (
                f"calorimetry.{key}" for key in ("method", "runs", "temperatures", "evaluation", "empty_subtracted")
            )
            self.add("thermograms", [RESPONSES], [], keys, self.listed_files("calorimetry.runs"))
            self.figures += ["thermograms", "delay_curves", "heat_capacity_isobars"]

    def measurand(self, quantity: str) -> None:
        has, table = self.has, f"tables.{quantity}"
        inputs, keys, files = list[str](), list[str](), [table]
        has_path = (has("cell.path_length") or self.calibration) and has("calibration") is None
        if quantity == "speed_of_sound" and has("ultrasound") and has_path:
            inputs, keys = [DELAYS, *self.calibration], ["cell"]
        elif quantity == "density" and has("piston"):
            keys, files = ["piston", "ultrasound.records"], [table, "piston.readings", "piston.ambient_density"]
        elif quantity == "heat_capacity" and has("calorimetry"):
            inputs, keys = [RESPONSES, *self.fits("density")], ["calorimetry"]
            files.append("calorimetry.reference.file")
        elif not has(table):
            return
        if quantity == "heat_capacity" and has(table):
            keys.append("sample.molar_mass")  # the table may be molar
        points = f"points/{quantity}.nc"
        self.add(
            f"points_{quantity}",
            [points],
            inputs,
            ["sensors", "correlations", "exclude", table, *keys],
            self.files(*files),
        )
        self.add(f"fit_{quantity}", [f"fits/{quantity}.nc"], [points], [f"fits.{quantity}", f"{table}.assumed"])
        self.measured.append(quantity)
        self.figures += [f"{quantity}_isotherms", f"{quantity}_residuals"]
        self.sheets += [f"{quantity}_points", f"{quantity}_coefficients", "fit_statistics"]

    def fits(self, *quantities: str) -> list[str]:
        return [f"fits/{quantity}.nc" for quantity in quantities if quantity in self.measured]

    def absorption(self) -> None:
        if not self.has("absorption"):
            return
        later = ("model", "relaxations", "density", "shear_viscosity")
        given = self.has("absorption") if isinstance(self.has("absorption"), dict) else {}
        keys = [f"absorption.{key}" for key in given if key not in later]
        if self.has("absorption.echoes") is not None and "time_of_flight" in self.steps:
            files = [*self.listed_files("ultrasound.records"), *self.files("absorption.echoes.water.file")]
            inputs, keys = [DELAYS, *self.calibration], [*keys, "cell", "ultrasound", "sensors"]
        else:
            inputs, files = [], self.listed_files("absorption.records")
            keys += ["ultrasound.channel", "ultrasound.sample_rate"]
        self.add("absorption", [ABSORPTION], inputs, [*keys, "correlations", "exclude"], files)
        keys = [f"absorption.{key}" for key in later]
        self.add("relaxation", [RELAXATION], [ABSORPTION, *self.fits("density", "viscosity")], [*keys, "correlations"])
        self.figures += ["absorption", "dispersion"]
        self.sheets += ["absorption", "relaxation"]

    STATE_KEYS = ("sample", "correlations", "exclude", "grid", "thermodynamics", "estimates", "reference_fluid")

    def properties(self) -> None:
        if not (self.measured or self.has("reference_fluid")):
            return
        self.add("properties", [GRID], self.fits(*MEASURANDS), [*self.STATE_KEYS, "monte_carlo"])
        constants = [name for name in SAMPLE_CONSTANTS if self.has(f"sample.{name}")]
        variants = [name for name in VARIANTS if name in str(self.has("estimates.variants"))]
        on_grid = at_best([*(self.measured or [*MEASURANDS, "molar_mass"]), *constants], variants)
        self.figures += on_grid
        self.figures += ["discrepancy"] * ({"speed_of_sound", "density", "heat_capacity"} <= set(self.measured))
        self.figures += ["liquid_theory"] * ("molar_compressibility_lu_peng" in on_grid) + ["budget"]
        self.sheets += ["properties", "budget"] + ["monte_carlo"] * (self.has("monte_carlo") is not None)

    def comparison(self) -> None:
        references = len(self.literature) + bool(self.has("reference_fluid"))
        if "properties" in self.steps and (references or self.has("estimators")):
            inputs = [*(f"points/{quantity}.nc" for quantity in self.measured), *self.fits(*MEASURANDS), GRID]
            self.add(
                "comparison",
                [COMPARISON],
                inputs,
                [*self.STATE_KEYS, "compare", "estimators"],
                self.files(*self.literature),
            )
            self.figures += [f"comparison_{number + 1}" for number in range(references)]
            self.figures += ["estimators"] * bool(self.has("estimators"))
            self.sheets += ["comparison"]

    def presentation(self) -> None:
        data = [name for step in self.steps.values() for name in step.outputs if is_result(name)]
        figures = [f"figures/{name}.pdf" for name in self.figures]
        sheets = [f"tables/{name}.{suffix}" for name in dict.fromkeys(self.sheets) for suffix in ("csv", "tex")]
        if data:
            self.add("figures", figures, data, [])
            self.add("tables", sheets + [THERMOML] * bool(self.measured), data, ["tables"])
        self.add("report", [REPORT], [VALIDATED, *data, *figures], self.document.data)
