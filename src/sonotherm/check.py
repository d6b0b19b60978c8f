"""`sonotherm check`: every fault in a project's inputs, at once."""

from contextlib import suppress
from pathlib import Path

from sonotherm.campaign.document import CAMPAIGN_FILE
from sonotherm.campaign.load import load_campaign, load_valid_part
from sonotherm.errors import Faults, InputError
from sonotherm.project.config import CONFIG_FILE, read_config, read_config_file
from sonotherm.stages.rehearsal import fluid_faults, rehearse, thermogram_faults, waveform_faults
from sonotherm.stages.validation import table_faults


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
