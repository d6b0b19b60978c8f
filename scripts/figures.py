"""Writes figures/*.pdf."""

from sonotherm.presentation.figures import write_figure
from sonotherm.presentation.results import Results
from sonotherm.progress import tracked
from sonotherm.stages.job import Job, run


def main(job: Job) -> None:
    results = Results(job.campaign, job.results, job.coverage)
    for path in tracked(job.outputs, "figures drawn"):
        write_figure(results, path)


if __name__ == "__main__":
    run(main)
