"""Takes the responses from the calorimeter's runs."""

from sonotherm.instruments.calorimeter.thermograms import measure_responses
from sonotherm.project.job import Job, run


def main(job: Job) -> None:
    job.write(measure_responses(job.campaign, job.coverage))


if __name__ == "__main__":
    run(main)
