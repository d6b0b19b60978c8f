"""The faults in a campaign's lists and tables."""

from sonotherm.campaign.load import Campaign
from sonotherm.core.errors import Faults
from sonotherm.core.quantities import MEASURANDS
from sonotherm.instruments.absorption.sweep_points import read_sweep
from sonotherm.instruments.piston.points import piston_points
from sonotherm.instruments.sound.record_list import read_records
from sonotherm.instruments.tables.points import table_points
from sonotherm.project.plan import calibration_campaign, is_calibration
from sonotherm.thermodynamics.comparison import read_literature


def table_faults(campaign: Campaign) -> Faults:
    """These stop a campaign."""
    settings, faults = campaign.settings, Faults()
    with faults.collect():
        if settings.ultrasound:
            read_records(campaign)
    with faults.collect():
        if settings.absorption and settings.absorption.records:
            read_sweep(campaign)
    with faults.collect():
        name = calibration_campaign(campaign.document)
        if name is not None and not is_calibration(campaign.document.path.absolute().parents[1] / name):
            cause = f"no campaign '{name}' with the sections calibration and ultrasound lies beside this one"
            raise campaign.document.fault("cell.calibration", cause, "Check the name, and that campaign's file")
    with faults.collect():
        if settings.piston:
            piston_points(campaign)
    for quantity in MEASURANDS:
        with faults.collect():
            if getattr(settings.tables, quantity):
                table_points(campaign, quantity)
    for number, entry in enumerate(settings.compare):
        with faults.collect():
            if entry.file:
                read_literature(campaign, number)
    return faults
