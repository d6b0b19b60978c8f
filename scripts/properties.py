"""Writes properties.nc."""

from sonotherm.project.job import Job, run
from sonotherm.thermodynamics.grid import evaluate_grid


def main(job: Job) -> None:
    fits = {name.removeprefix("fits/"): fit for name, fit in job.results.items()}
    job.write(evaluate_grid(job.campaign, fits, job.coverage))


if __name__ == "__main__":
    run(main)
