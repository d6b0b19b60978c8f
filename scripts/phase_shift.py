"""Writes fits/phase_shift.nc."""

from sonotherm.instruments.sound.phase_shift import fit_phase_shift
from sonotherm.project.job import Job, run


def main(job: Job) -> None:
    job.write(fit_phase_shift(job.campaign, job.results, job.coverage))


if __name__ == "__main__":
    run(main)
