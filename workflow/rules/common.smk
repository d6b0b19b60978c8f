import re
import sys

from snakemake.settings.types import DeploymentMethod

from sonotherm.project.layout import ENVIRONMENTS, HOME
from sonotherm.project.plan import VALIDATED
from sonotherm.project.project import Project, interpreter
from sonotherm.core.quantities import MEASURANDS

PROJECT = Project(config)
CAMPAIGNS = PROJECT.campaigns
RESULTS = PROJECT.config.results / "{campaign}"
PYTHON = interpreter(DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method)
PYTHON = PYTHON.replace("{", "{{").replace("}", "}}")
COMMAND = PYTHON + (
    " {params.script:q} --campaign {params.campaign:q} --stamp {input.stamp:q} --log {log:q}"
    " --threads {threads} --inputs {input.results:q} --outputs {output:q}"
)
IS_DRY_RUN = workflow.output_settings.dryrun
# On a cluster, the short steps of a campaign share a job. A dry run would show that group for a local run too.
GROUP = None if IS_DRY_RUN else "{campaign}"
# One line for each job, in place of the list of its files. A dry run keeps that list.
MESSAGE = None if IS_DRY_RUN else "{rule} for {wildcards.campaign}"
RECORDS_WORTH_THREADS, MOST_THREADS = 1000, 4
# The caption for each kind of file in `snakemake --report`; the first match counts.
CAPTIONS = {
    "report": "^report",
    "table": r"\.csv$",
    "records": "s/(waveform|correlation|records|thermograms|delay_curves).pdf",
    "residuals": "_residuals.pdf",
    "points": "(_isotherms|_isobars|/calibration|/absorption|/dispersion).pdf",
    "comparison": r"(comparison_\d+|discrepancy|estimators).pdf",
    "budget": "budget.pdf",
    "property": r"\.pdf$",
}

if workflow.is_main_process:
    PROJECT.update_stamps()


wildcard_constraints:
    campaign="|".join(map(re.escape, CAMPAIGNS)),
    chunk=r"\d+",
    quantity="|".join(MEASURANDS),


def script(name):
    path = str(HOME / "scripts" / f"{name}.py")
    return lambda wildcards: path


def env(script_name):
    return HOME / "envs" / f"{ENVIRONMENTS[script_name]}.yaml"


def requests(mem_mb, minutes):
    """A retry gets more of both."""
    return {
        "mem_mb": lambda wildcards, attempt: mem_mb * attempt,
        "runtime": lambda wildcards, attempt: minutes * attempt,
    }


def captioned(name):
    kind = next((kind for kind, pattern in CAPTIONS.items() if re.search(pattern, name)), None)
    if kind is None:
        return RESULTS / name
    caption = str(HOME / "workflow" / "report" / f"{kind}.rst")
    return report(str(RESULTS / name), caption, category="{campaign}", subcategory=kind, labels={"file": name})


def inputs_of(step_pattern):
    """A step's stamp and the results that it reads.

    No step may wait for the validation through ancient(): whenever that ran, Snakemake would not look at
    the step's other inputs, and would leave its results stale.
    """

    def inputs(wildcards):
        campaign, step = CAMPAIGNS[wildcards.campaign], step_pattern.format(**wildcards)
        if step not in campaign.steps:
            sys.exit(f"error: {campaign.raw}: the campaign has no data for {step}. Add the section that gives it.")
        return {"stamp": campaign.stamp(step), "results": campaign.paths(campaign.steps[step].inputs)}

    return inputs


def archive_stamp(wildcards):
    if workflow.is_main_process:
        PROJECT.update_archive_stamp(is_wanted=True)
    return PROJECT.archive_stamp


def raw_folder(wildcards):
    return str(CAMPAIGNS[wildcards.campaign].raw)


def spare_cores(wildcards):
    """Chunks run side by side, so threads pay only for a long list that has fewer chunks than there are cores."""
    chunks = [step for step in CAMPAIGNS[wildcards.campaign].steps.values() if step.script == "echoes"]
    is_long = len(chunks[0].part["rows"]) >= RECORDS_WORTH_THREADS if chunks else False
    return min(MOST_THREADS, max(1, (workflow.cores or 1) // len(chunks))) if is_long else 1
