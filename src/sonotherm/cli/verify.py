"""Check an archive, compute its results again, and compare."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from sonotherm import __version__
from sonotherm.project.reproduction.packing import unpack_archive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, metavar="ARCHIVE")
    parser.add_argument("--cores", default="all", metavar="N")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--checksums-only", action="store_true", help="do not compute anything")
    how.add_argument("--archived-code", action="store_true", help="run the code in the archive, which you must trust")


def execute(arguments: argparse.Namespace) -> int:
    from sonotherm.project.reproduction.verification import (
        TOLERANCE_IN_U,
        TOLERANCE_OF_U_PERCENT,
        archived_config,
        is_reproduced,
        rerun,
    )
    from sonotherm.report.difference_report import difference_text

    archive, archived_code = arguments.archive, arguments.archived_code
    with TemporaryDirectory() as unpacked, TemporaryDirectory() as work:
        print(f"{unpack_archive(archive, Path(unpacked))} files match their checksums.", flush=True)
        if arguments.checksums_only:
            return 0
        config = archived_config(Path(unpacked), archived_code=archived_code)
        print(f"Computing the results again with the {'archived' if archived_code else 'installed'} code.", flush=True)
        if config.defaults:
            print(
                f"It takes the defaults of version {config.defaults}, as the archive did, not those of {__version__}.",
                flush=True,
            )
        found = rerun(archive, Path(unpacked), config, Path(work), arguments.cores, archived_code=archived_code)
    print(difference_text(found))
    tolerance = f"values within {TOLERANCE_IN_U:g} U, and U within {TOLERANCE_OF_U_PERCENT:g} %"
    print(f"{'Reproduced' if is_reproduced(found) else 'NOT reproduced'} to the tolerance: {tolerance}.")
    return int(not is_reproduced(found))
