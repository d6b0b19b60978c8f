"""Writes points/QUANTITY.nc."""

from sonotherm.project.job import Job, run
from sonotherm.surfaces.points import measure_points


def main(job: Job) -> None:
    job.write(measure_points(job.campaign, job.outputs[0].stem, job.results, job.coverage))


if __name__ == "__main__":
    run(main)
