"""For `sonotherm check`: the thermograms that a run would leave out."""

from sonotherm.campaign.load import Campaign
from sonotherm.core.errors import Faults
from sonotherm.instruments.calorimeter.runs import read_runs, reduce_run


def check_thermograms(campaign: Campaign) -> None:
    faults = Faults()
    for run in read_runs(campaign)[0]:
        with faults.collect():
            if not run.excluded:
                reduce_run(run, campaign.settings.calorimetry)
    faults.raise_any()
