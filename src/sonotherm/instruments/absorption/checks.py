"""For `sonotherm check`: the records of a sweep that a run would leave out."""

from itertools import compress

from sonotherm.campaign.load import Campaign
from sonotherm.core.errors import Faults
from sonotherm.instruments.absorption.sweep_points import read_sweep


def check_sweep(campaign: Campaign) -> None:
    sweep, faults = read_sweep(campaign), Faults()
    for file in compress(sweep.files, ~sweep.conditions.excluded):
        with faults.collect():
            file.read()
    faults.raise_any()
