"""Writes tables/*.csv, tables/*.tex and thermoml.xml."""

from sonotherm.presentation.results import Results
from sonotherm.presentation.sheet_files import write_sheet
from sonotherm.presentation.sheets import make_sheet
from sonotherm.presentation.thermoml import write_thermoml
from sonotherm.progress import tracked
from sonotherm.stages.job import Job, run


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
