"""Writes tables/*.csv, tables/*.tex and thermoml.xml."""

from sonotherm.core.progress import tracked
from sonotherm.project.job import Job, run
from sonotherm.report.results import Results
from sonotherm.report.sheet_files import write_sheet
from sonotherm.report.thermoml import write_thermoml


def main(job: Job) -> None:
    results = Results(job.campaign, job.results, job.coverage)
    sheets = {name: make(results) for name, make in job.functions.items()}
    for path in tracked(job.listed_outputs, "files written"):
        if path.suffix == ".xml":
            write_thermoml(results, path)
        else:
            write_sheet(sheets[path.stem], results, path)
    job.write_list()


if __name__ == "__main__":
    run(main)
