"""The `sonotherm` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from sonotherm import __version__
from sonotherm.errors import InputError
from sonotherm.findings import counted
from sonotherm.progress import show_progress
from sonotherm.project.layout import HOME, init_project


def _init(arguments: argparse.Namespace) -> int:
    init_project(arguments.folder, empty=arguments.empty)
    print(f"Started {arguments.folder}. Put each campaign in a folder under raw/, then run: snakemake --cores all")
    return 0


def _run(arguments: argparse.Namespace) -> int:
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


def _check(arguments: argparse.Namespace) -> int:
    from sonotherm.check import check_project

    campaigns, faults, warnings = check_project(arguments.folder)
    for warning in warnings:
        print(f"warning: {warning}")
    for fault in faults:
        print(f"error: {fault}")
    warned = f", {counted(len(warnings), 'warning')}" * bool(warnings)
    print(f"{counted(len(campaigns), 'campaign')} checked, {counted(len(faults), 'fault')}{warned}.")
    return int(bool(faults))


def _inspect(arguments: argparse.Namespace) -> int:
    from sonotherm.inspection import inspect_file

    found = inspect_file(arguments.file, arguments.channel, arguments.sample_rate, arguments.index)
    print(found.as_json() if arguments.json else found.as_text())
    if arguments.plot:
        found.plot(arguments.plot)
    return 0


def _compare(arguments: argparse.Namespace) -> int:
    from sonotherm.reproduction.commands import compare

    compare(arguments.old, arguments.new, arguments.pdf)
    return 0


def _verify(arguments: argparse.Namespace) -> int:
    from sonotherm.reproduction.commands import verify

    options = {"checksums_only": arguments.checksums_only, "archived_code": arguments.archived_code}
    return int(not verify(arguments.archive, arguments.cores, **options))


def _rate(text: str) -> float:
    from sonotherm.units import UnitError, to_si

    try:
        return to_si(text, "Hz")
    except UnitError as error:
        raise argparse.ArgumentTypeError(f"{error.cause}. Write it like 62.5MHz.") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sonotherm", description="Properties of liquids under pressure.")
    parser.add_argument("--version", action="version", version=f"sonotherm {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    init = commands.add_parser("init", help="start a project folder")
    run = commands.add_parser("run", help="run the workflow in a folder that holds raw/")
    check = commands.add_parser(
        "check", help="list the faults and doubtful readings in the inputs, without writing anything"
    )
    for command, action in ((init, _init), (run, _run), (check, _check)):
        command.add_argument("folder", type=Path, metavar="DIR")
        command.set_defaults(action=action)
    init.add_argument("--empty", action="store_true", help="leave out the examples")
    run.add_argument("snakemake", nargs=argparse.REMAINDER, help="targets and options for snakemake")
    inspect = commands.add_parser("inspect", help="show how a file is read")
    inspect.set_defaults(action=_inspect)
    inspect.add_argument("file", type=Path, metavar="FILE")
    inspect.add_argument("--json", action="store_true", help="print JSON, in SI units")
    inspect.add_argument("--plot", type=Path, metavar="OUT.pdf", help="also draw it, as PDF, PNG or SVG")
    inspect.add_argument("--channel", default="", help="a name, or a number from 1")
    inspect.add_argument("--sample-rate", type=_rate, metavar="RATE", help="for a file without times: 62.5MHz")
    inspect.add_argument("--index", type=int, help="one row of a stack, from 1")
    compare = commands.add_parser("compare", help="show what moved between two result folders or archives")
    compare.set_defaults(action=_compare)
    compare.add_argument("old", type=Path, metavar="OLD")
    compare.add_argument("new", type=Path, metavar="NEW")
    compare.add_argument("--pdf", type=Path, metavar="OUT.pdf", help="also write it as a PDF")
    verify = commands.add_parser("verify", help="check an archive, compute its results again, and compare")
    verify.set_defaults(action=_verify)
    verify.add_argument("archive", type=Path, metavar="ARCHIVE")
    verify.add_argument("--cores", default="all", metavar="N")
    how = verify.add_mutually_exclusive_group()
    how.add_argument("--checksums-only", action="store_true", help="do not compute anything")
    how.add_argument("--archived-code", action="store_true", help="run the code in the archive, which you must trust")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    show_progress()
    try:
        return int(arguments.action(arguments))
    except InputError as error:
        print(*(f"error: {fault}" for fault in error.faults), sep="\n", file=sys.stderr)
    except OSError as error:
        print(f"error: {error.filename}: {error.strerror}. Check the path and its permissions.", file=sys.stderr)
    return 1
