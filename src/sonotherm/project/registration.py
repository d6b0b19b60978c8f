"""How an instrument makes itself known. The Snakefile imports this, so it names code instead of importing it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib.util import resolve_name
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from sonotherm.project.steps import Plan


class SectionKey(NamedTuple):
    """A top-level key of campaign.yaml. The docstring of its class opens its part of the reference page."""

    model: str  # ".module:Class"
    # "optional" is None unless given, "defaults" stands for an empty section, and "list" holds several.
    form: Literal["optional", "defaults", "list"] = "optional"


class Registration(NamedTuple):
    package: str  # the folder, to which names such as ".points:piston_points" are relative
    sections: Mapping[str, SectionKey]
    plan: Callable[[Plan], None]  # adds what a campaign calls for: steps, points, figures, tables and checks


def full_name(code: str, package: str) -> str:
    """'.module:name' as `pkgutil.resolve_name` takes it."""
    module, _, name = code.partition(":")
    return f"{resolve_name(module, package)}:{name}"
