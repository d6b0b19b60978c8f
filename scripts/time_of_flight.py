"""Writes points/time_of_flight.nc and points/echoes.nc."""

from sonotherm.instruments.sound.delays import gather_delays
from sonotherm.project.job import Job, run


def main(job: Job) -> None:
    for output, dataset in enumerate(gather_delays(job.campaign, list(job.results.values()), job.coverage)):
        job.write(dataset, output)


if __name__ == "__main__":
    run(main)
