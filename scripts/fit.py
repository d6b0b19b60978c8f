"""Writes fits/QUANTITY.nc."""

from sonotherm.project.job import Job, run
from sonotherm.surfaces.fit import fit_points


def main(job: Job) -> None:
    quantity = job.outputs[0].stem
    job.write(fit_points(job.campaign, quantity, job.results[f"points/{quantity}"], job.coverage))


if __name__ == "__main__":
    run(main)
