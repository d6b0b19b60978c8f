"""Writes fits/equation_of_state.nc."""

from sonotherm.project.job import Job, run
from sonotherm.thermodynamics.helmholtz.step import fit_equation_of_state


def main(job: Job) -> None:
    job.write(fit_equation_of_state(job.campaign, job.results, job.coverage))


if __name__ == "__main__":
    run(main)
