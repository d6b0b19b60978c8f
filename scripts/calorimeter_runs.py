"""Writes points/calorimetry.nc."""

from sonotherm.instruments.calorimeter.run_states import with_states
from sonotherm.project.job import Job, run


def main(job: Job) -> None:
    job.write(with_states(job.campaign, *job.results.values()))


if __name__ == "__main__":
    run(main)
