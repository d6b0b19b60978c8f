"""Writes comparison.nc."""

from sonotherm.project.job import Job, run
from sonotherm.thermodynamics.comparison import compare


def main(job: Job) -> None:
    job.write(compare(job.campaign, job.results, job.coverage))


if __name__ == "__main__":
    run(main)
