"""Runs of the examples, against an empty Snakefile. Of short runs, the quickest of three counts."""

from pathlib import Path
from tempfile import TemporaryDirectory

from processes import Figures, snakemake
from sonotherm.project.layout import init_project

CAMELINA = "--config", "campaigns=camelina"


def measure() -> Figures:
    with TemporaryDirectory() as one, TemporaryDirectory() as other:
        empty, project = Path(one), Path(other)
        (empty / "Snakefile").write_text("rule all:\n    input: 'Snakefile'\n")
        baseline = min(snakemake(cwd=empty).seconds for _ in range(3))
        init_project(project)
        everything = snakemake(cwd=project)
        nothing = min(snakemake(*CAMELINA, cwd=project).seconds for _ in range(3))
        file = project / "raw/camelina/campaign.yaml"
        settings, times = file.read_text(encoding="utf-8"), []
        for length in ("25.61 mm", "25.62 mm", "25.63 mm"):
            file.write_text(settings.replace("25.6 mm", length), encoding="utf-8")
            times.append(snakemake("data", *CAMELINA, cwd=project).seconds)
    return [
        ("Camelina, nothing to do: times an empty Snakefile", nothing / baseline, "≤ 1.5"),
        ("Camelina, data after a new path length: times an empty Snakefile", min(times) / baseline, "≤ 5"),
        ("All examples from nothing: times an empty Snakefile", everything.seconds / baseline, "≤ 40"),
        ("All examples, the largest job: GB", everything.gigabytes, "≤ 1"),
    ]
