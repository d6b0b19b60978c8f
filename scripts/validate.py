"""Checks a campaign, and removes results that it no longer calls for."""

from sonotherm.core.errors import Faults
from sonotherm.core.files import write_text
from sonotherm.project.job import Job, run
from sonotherm.project.obsolete import remove_obsolete


def main(job: Job) -> None:
    campaign, faults = job.campaign, Faults()
    for validate in job.functions.values():
        with faults.collect():
            validate(campaign)
    faults.raise_any()
    remove_obsolete(job.results_folder, job.stamp["outputs"])
    write_text(job.outputs[0], "")


if __name__ == "__main__":
    run(main)
