"""Writes properties.nc."""

from sonotherm.project.job import Job, run
from sonotherm.thermodynamics.grid import evaluate_grid


def main(job: Job) -> None:
    job.write(evaluate_grid(job.campaign, job.results, job.coverage))


if __name__ == "__main__":
    run(main)
