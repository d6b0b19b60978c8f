"""Start a project folder."""

import argparse
from pathlib import Path

from sonotherm.project.layout import init_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--empty", action="store_true", help="leave out the examples")


def execute(arguments: argparse.Namespace) -> int:
    init_project(arguments.folder, empty=arguments.empty)
    print(f"Started {arguments.folder}. Put each campaign in a folder under raw/, then run: snakemake --cores all")
    return 0
