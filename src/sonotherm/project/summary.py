"""The lines that end a run: where the reports are, the warnings, and this run's errors."""

from collections.abc import Iterator

from sonotherm.project.layout import STALE_LIST
from sonotherm.project.plan import REPORT
from sonotherm.project.project import Project
from sonotherm.project.stamps import PlannedCampaign, is_done

CLOCK_SLACK = 2.0  # s, between a file system's times and ours


def summary(project: Project) -> str:
    since = project.started - CLOCK_SLACK
    lines = [line for campaign in project.campaigns.values() for line in _of_campaign(campaign, since)]
    return "\n".join([*lines, *_of_archive(project)])


def _of_campaign(campaign: PlannedCampaign, since: float) -> Iterator[str]:
    warnings, errors = [], []
    for step, planned in campaign.steps.items():
        if (log := campaign.log(step)).exists():
            messages = log.read_text(encoding="utf-8").splitlines()
            if (campaign.results / planned.outputs[0]).exists():
                warnings += [line for line in messages if line.startswith("warning")]
            elif log.stat().st_mtime >= since:
                errors += [line for line in messages if line.startswith("error")]
    report, stale = campaign.results / REPORT, campaign.mark_stale()
    where = "failed" if errors else report if report.exists() and REPORT not in stale else campaign.results
    outdated = f"; {campaign.results / STALE_LIST} lists results that are out of date" if stale else ""
    yield f"{campaign.name}: {where}{outdated}"
    yield from (f"  {line}" for line in dict.fromkeys(errors or warnings))


def _of_archive(project: Project) -> Iterator[str]:
    log, exists = project.archive_log, project.archive.exists()
    if log.exists() and (exists or log.stat().st_mtime >= project.started):
        outdated = "" if is_done(project.archive_stamp) else " is out of date"
        yield f"archive: {project.archive}{outdated}" if exists else "archive: failed"
        yield from (f"  {line}" for line in log.read_text(encoding="utf-8").splitlines())
