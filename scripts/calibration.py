"""Writes calibration.nc."""

from sonotherm.instruments.sound.calibration import calibrate
from sonotherm.project.job import Job, run


def main(job: Job) -> None:
    job.write(calibrate(job.campaign, job.results["points/time_of_flight"], job.coverage))


if __name__ == "__main__":
    run(main)
