"""Writes points/absorption.nc."""

from sonotherm.instruments.absorption.points import measure_absorption
from sonotherm.project.job import Job, run


def main(job: Job) -> None:
    job.write(measure_absorption(job.campaign, job.results, job.coverage))


if __name__ == "__main__":
    run(main)
