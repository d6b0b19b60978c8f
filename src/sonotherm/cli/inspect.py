"""Show how a file is read."""

import argparse
from pathlib import Path

from sonotherm.core.units import UnitError, to_si


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON, in SI units")
    parser.add_argument("--plot", type=Path, metavar="OUT.pdf", help="also draw it, as PDF, PNG or SVG")
    parser.add_argument("--channel", default="", help="a name, or a number from 1")
    parser.add_argument("--sample-rate", type=_rate, metavar="RATE", help="for a file without times: 62.5MHz")
    parser.add_argument("--index", type=int, help="one row of a stack, from 1")


def execute(arguments: argparse.Namespace) -> int:
    from sonotherm.formats.inspection import inspect_file

    found = inspect_file(arguments.file, arguments.channel, arguments.sample_rate, arguments.index)
    print(found.as_json() if arguments.json else found.as_text())
    if arguments.plot:
        found.plot(arguments.plot)
    return 0


def _rate(text: str) -> float:

    try:
        return to_si(text, "Hz")
    except UnitError as error:
        raise argparse.ArgumentTypeError(f"{error.cause}. Write it like 62.5MHz.") from None
