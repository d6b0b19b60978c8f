"""Show what moved between two result folders or archives."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from sonotherm.core.errors import InputError
from sonotherm.project.reproduction.packing import unpack_archive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", type=Path, metavar="OLD")
    parser.add_argument("new", type=Path, metavar="NEW")
    parser.add_argument("--pdf", type=Path, metavar="OUT.pdf", help="also write it as a PDF")


def execute(arguments: argparse.Namespace) -> int:
    from sonotherm.project.reproduction.differences import compare_results
    from sonotherm.report.difference_report import difference_text, write_difference_report

    with TemporaryDirectory() as first, TemporaryDirectory() as second:
        found = compare_results(_opened(arguments.old, Path(first)), _opened(arguments.new, Path(second)))
    print(difference_text(found))
    if arguments.pdf:
        write_difference_report(found, str(arguments.old), str(arguments.new), arguments.pdf)
    return 0


def _opened(results: Path, scratch: Path) -> Path:
    if not results.exists():
        raise InputError(results, None, "this does not exist", "Name a folder of results, or an archive")
    if results.is_dir():
        return results
    unpack_archive(results, scratch)
    return scratch
