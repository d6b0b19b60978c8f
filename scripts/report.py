"""Writes report.pdf."""

from sonotherm.project.job import Job, run
from sonotherm.report.report import write_report
from sonotherm.report.results import Results


def main(job: Job) -> None:
    results = Results(job.campaign, job.results, job.coverage)
    write_report(results, [path for path in job.inputs if path.suffix == ".pdf"], job.outputs[0])
    job.messages += [finding for finding in results.campaign_findings if finding.severity == "warning"]


if __name__ == "__main__":
    run(main)
