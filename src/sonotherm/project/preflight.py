"""For `sonotherm check`: the faults that the steps of a run would meet, found without writing results."""

import glob
from contextlib import suppress
from itertools import compress
from pathlib import Path

import xarray as xr

from sonotherm.campaign.document import CAMPAIGN_FILE, Key
from sonotherm.campaign.fluids import named_fluid
from sonotherm.campaign.load import Campaign, load_campaign, load_valid_part
from sonotherm.core.errors import Faults, InputError
from sonotherm.core.findings import Finding
from sonotherm.core.progress import tracked
from sonotherm.core.quantities import MEASURANDS
from sonotherm.formats.netcdf.results import findings_of
from sonotherm.instruments.absorption.sweep_points import read_sweep
from sonotherm.instruments.calorimeter.runs import read_runs, reduce_run
from sonotherm.instruments.calorimeter.thermograms import measure_responses
from sonotherm.instruments.sound.delays import gather_delays
from sonotherm.instruments.sound.record_files import RecordFile
from sonotherm.instruments.sound.record_list import read_records
from sonotherm.instruments.sound.timing import time_records
from sonotherm.project.config import CONFIG_FILE, read_config, read_config_file
from sonotherm.project.plan import DELAYS, plan_steps
from sonotherm.project.validation import table_faults
from sonotherm.surfaces.fit import fit_points
from sonotherm.surfaces.points import measure_points
from sonotherm.surfaces.settings import Fit
from sonotherm.uncertainty.coverage import Coverage

FEWEST_FOR_ONE_FAULT = 5


def fluid_faults(campaign: Campaign) -> Faults:
    settings, faults = campaign.settings, Faults()
    fluids: dict[Key, str | None] = {("compare", n, "fluid"): entry.fluid for n, entry in enumerate(settings.compare)}
    fluids[("reference_fluid",)] = settings.reference_fluid.name if settings.reference_fluid else None
    for key, name in fluids.items():
        with faults.collect():
            if name:
                named_fluid(campaign, key, name)
    return faults


def rehearse(campaign: Campaign, faults: Faults) -> list[Finding]:
    """Measures the points, and fits the models that the user chose. Adds to `faults`, and gives the warnings."""
    settings = campaign.settings
    steps, results = plan_steps(campaign.document), dict[str, xr.Dataset]()

    def result(name: str) -> xr.Dataset:
        key = name.removesuffix(".nc")
        if key not in results:
            step, quantity = next(step for step in steps.values() if name in step.outputs), Path(name).stem
            earlier = {needed.removesuffix(".nc"): result(needed) for needed in step.inputs if name != DELAYS}
            if name == DELAYS:
                timed = time_records(campaign, read_records(campaign).listing)
                results[key] = gather_delays(campaign, [timed], Coverage())[0]
            elif step.script == "fit":
                results[key] = fit_points(campaign, quantity, earlier[f"points/{quantity}"], Coverage())
            elif step.script == "points":
                results[key] = measure_points(campaign, quantity, earlier, Coverage())
            else:
                results[key] = measure_responses(campaign, Coverage())
        return results[key]

    wanted = [DELAYS] * bool(settings.ultrasound)
    for quantity in MEASURANDS:
        needs_other_campaign = quantity == "speed_of_sound" and settings.cell.calibration
        if f"fit_{quantity}" in steps and not needs_other_campaign:
            wanted.append(f"{'points' if getattr(settings.fits, quantity) == Fit() else 'fits'}/{quantity}.nc")
    for name in wanted:
        with faults.collect():
            result(name)
    findings = (finding for dataset in results.values() for finding in findings_of(dataset))
    return [finding for finding in dict.fromkeys(findings) if finding.severity == "warning"]


def thermogram_faults(campaign: Campaign) -> Faults:
    """These only leave their runs out."""
    settings, faults = campaign.settings.calorimetry, Faults()
    for run in read_runs(campaign)[0] if settings else ():
        with faults.collect():
            if settings and not run.excluded:
                reduce_run(run, settings)
    return faults


def waveform_faults(campaign: Campaign) -> Faults:
    """These only flag their records."""
    settings, faults = campaign.settings.ultrasound, Faults()
    if campaign.settings.absorption and campaign.settings.absorption.records:
        sweep = read_sweep(campaign)
        for file in compress(sweep.files, ~sweep.conditions.excluded):
            with faults.collect():
                file.read()
    if settings is None:
        return faults
    records = read_records(campaign)
    files = list(compress(records.listing.files, ~records.conditions.excluded))
    _require_some(campaign.document.file("ultrasound.records"), files)
    for file in tracked(files, "records read"):
        with faults.collect():
            time = file.read().time
            if any(stop <= time[0] or start >= time[-1] for start, stop in settings.gates or ()):
                cause = f"a gate lies outside a record, which runs from {time[0] * 1e6:.4g} to {time[-1] * 1e6:.4g} us"
                raise campaign.document.fault("ultrasound.gates", cause, "Give the gates on the files' time axis")
    return faults


def _require_some(listing: Path, files: list[RecordFile]) -> None:
    """A folder left out of every name is one fault, not thousands."""
    if len(files) < FEWEST_FOR_ONE_FAULT or any(Path(file.path).exists() for file in files):
        return
    first = Path(files[0].path)
    found = min(listing.parent.rglob(glob.escape(first.name)), default=None)
    remedy = "Give each name relative to this list" + (f", as in {found.relative_to(listing.parent)}" if found else "")
    raise InputError(listing, None, f"none of its {len(files)} files exists, such as {first.name}", remedy)


def check_project(folder: Path) -> tuple[list[Path], Faults, list[str]]:
    """The campaigns of a project folder, or the one campaign that the folder is; their faults; and warnings."""
    if (folder / CAMPAIGN_FILE).exists():
        folders = [folder]
    else:
        config = read_config(read_config_file(folder / CONFIG_FILE), folder)
        folders = [config.raw / name for name in config.campaigns]
    faults, warnings = Faults(), list[str]()
    for campaign_folder in folders:
        before = len(faults)
        with faults.collect():
            load_campaign(campaign_folder)
        is_whole = len(faults) == before  # or the warnings would be about the keys that had to be left out
        with suppress(InputError):  # collected above
            campaign = load_valid_part(campaign_folder)
            for find in (table_faults, waveform_faults, thermogram_faults, fluid_faults):
                with faults.collect():
                    find(campaign).raise_any()
            findings = rehearse(campaign, faults)
            warnings += [f"{campaign_folder.resolve().name}: {finding.text}" for finding in findings if is_whole]
    return folders, faults, warnings
