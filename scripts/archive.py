"""Writes archive.zip."""

from argparse import Namespace
from typing import Any

from sonotherm.project.logged import Messages, run_logged
from sonotherm.project.reproduction.archive import archive_project


def main(arguments: Namespace, stamp: dict[str, Any], messages: Messages) -> None:
    messages += [("warning", text) for text in archive_project(stamp, arguments.outputs[0])]


if __name__ == "__main__":
    run_logged(main)
