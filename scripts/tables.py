"""Writes tables/*.csv, tables/*.tex and thermoml.xml."""

from sonotherm.core.progress import tracked
from sonotherm.project.job import Job, run
from sonotherm.report.results import Results
from sonotherm.report.sheet_files import write_sheet
from sonotherm.report.sheets import make_sheet
from sonotherm.report.thermoml import write_thermoml


def main(job: Job) -> None:
    results = Results(job.campaign, job.results, job.coverage)
    sheets = {name: make_sheet(results, name) for name in {path.stem for path in job.outputs if path.suffix != ".xml"}}
    for path in tracked(job.outputs, "files written"):
        if path.suffix == ".xml":
            write_thermoml(results, path)
        else:
            write_sheet(sheets[path.stem], results, path)


if __name__ == "__main__":
    run(main)
