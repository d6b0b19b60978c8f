"""Writes figures/*.pdf."""

from sonotherm.core.progress import tracked
from sonotherm.project.job import Job, run
from sonotherm.report.figures import write_figure
from sonotherm.report.results import Results


def main(job: Job) -> None:
    results = Results(job.campaign, job.results, job.coverage)
    for path in tracked(job.listed_outputs, "figures drawn"):
        write_figure(job.functions[path.stem], results, path)
    job.write_list()


if __name__ == "__main__":
    run(main)
