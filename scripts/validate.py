"""Checks a campaign, and removes results that it no longer calls for."""

from sonotherm.core.files import write_text
from sonotherm.project.job import Job, run
from sonotherm.project.obsolete import remove_obsolete
from sonotherm.project.validation import table_faults


def main(job: Job) -> None:
    table_faults(job.campaign).raise_any()
    remove_obsolete(job.results_folder, job.stamp["outputs"])
    write_text(job.outputs[0], "")


if __name__ == "__main__":
    run(main)
