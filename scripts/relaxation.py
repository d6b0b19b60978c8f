"""Writes fits/relaxation.nc."""

from sonotherm.instruments.absorption.relaxation import evaluate_relaxation
from sonotherm.project.job import Job, run


def main(job: Job) -> None:
    job.write(evaluate_relaxation(job.campaign, job.results, job.coverage))


if __name__ == "__main__":
    run(main)
