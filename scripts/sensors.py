"""Writes sensors.nc."""

from sonotherm.instruments.sensors.calibrations import describe_calibrations
from sonotherm.project.job import Job, run


def main(job: Job) -> None:
    job.write(describe_calibrations(job.campaign, job.coverage))


if __name__ == "__main__":
    run(main)
