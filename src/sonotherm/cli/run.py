"""Run the workflow in a folder that holds raw/."""

import argparse
import os
import sys
from pathlib import Path

from sonotherm.core.errors import InputError
from sonotherm.project.layout import HOME


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("snakemake", nargs=argparse.REMAINDER, help="targets and options for snakemake")


def execute(arguments: argparse.Namespace) -> int:
    folder = arguments.folder
    if not folder.is_dir():
        raise InputError(folder, None, "this is not a folder", "Name the project folder, which holds raw/")
    command = [sys.executable, "-m", "snakemake", "--quiet", "reason", "host", "--scheduler", "greedy"]
    command += ["--cores", "all", "--keep-going", "--rerun-incomplete"]
    if not (folder / "Snakefile").exists():
        command += ["--snakefile", str(HOME / "Snakefile")]
    # Later arguments win, so the user's own --cores holds.
    os.chdir(folder)
    os.execv(sys.executable, command + arguments.snakemake)
