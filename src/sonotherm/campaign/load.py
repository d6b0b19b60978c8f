"""Loading and validating a campaign."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sonotherm.campaign.document import CAMPAIGN_FILE, Document, read_document
from sonotherm.campaign.introspection import keys_at
from sonotherm.campaign.schema import Settings
from sonotherm.campaign.sources import Sources
from sonotherm.core.errors import InputError, InputErrors, suggest
from sonotherm.thermodynamics.settings import Axis

DEPENDENT = ("calibration", "absorption", "reference_fluid")  # sections that need others
MOST_NODES = 50_000  # of the grid
MOST_FAULTS = 100  # listed at once


@dataclass(frozen=True)
class Campaign:
    document: Document  # as written
    settings: Settings  # validated, in SI
    sources: Sources


def load_campaign(path: Path | str) -> Campaign:
    """Loads a campaign folder or its campaign.yaml. Raises InputError with every fault of the file."""
    path = Path(path)
    return validate_document(read_document(path / CAMPAIGN_FILE if path.is_dir() else path))


def validate_document(document: Document) -> Campaign:
    try:
        settings = Settings.model_validate(document.data)
    except ValidationError as error:
        raise InputErrors(_faults(document, error.errors()[:MOST_FAULTS])) from None
    if (nodes := _least_nodes(settings.grid.p) * _least_nodes(settings.grid.T)) > MOST_NODES:
        cause = f"the grid has at least {nodes} nodes, over the limit of {MOST_NODES}"
        raise document.fault("grid", cause, "Use longer steps or fewer points")
    return Campaign(document, settings, Sources(document, settings))


def _least_nodes(axis: Axis) -> int:
    """As far as it is known before the data are read."""
    if axis.step and axis.start is not None and axis.stop is not None:
        return int((axis.stop - axis.start) / axis.step)
    return len(set(axis.values or ())) or axis.points or 1


def _faults(document: Document, errors: list[Any]) -> list[InputError]:
    faults = [document.fault(error["loc"], *_explain(error)) for error in errors]
    # A misspelt key is also a missing one; one message says both.
    meant = {
        (*error["loc"][:-1], *fault.remedy.split("'")[1:2])
        for error, fault in zip(errors, faults, strict=True)
        if error["type"] == "extra_forbidden"
    }
    pairs = zip(errors, faults, strict=True)
    return [fault for error, fault in pairs if not (error["type"] == "missing" and error["loc"] in meant)]


def _explain(error: Any) -> tuple[str, str]:
    """Cause and remedy."""
    kind, location, given = error["type"], error["loc"], error["input"]
    if kind == "extra_forbidden":
        remedy = suggest(location[-1], keys_at(Settings, location[:-1]))
        if location[-1][:1].isdigit():
            remedy = "A comma ends a value, so use a decimal point. " + remedy
        elif given is None:
            remedy = "Put a space after a colon, and straight quotes around text with a comma. " + remedy
        return f"'{location[-1]}' is not a known key", remedy
    if kind == "missing":
        return "this is required", "Add it"
    if given is None:
        return "the key has no value", "Fill it in, or remove it"
    if kind == "value_error":
        cause, _, remedy = str(error["ctx"]["error"]).rstrip(".").partition(". ")
        return cause, remedy
    if kind in ("float_parsing", "int_parsing") and re.fullmatch(r"[-+]?\d+,\d+", given):
        return f"'{given}' has a decimal comma", "Use a decimal point"
    if kind == "literal_error":
        return f"'{given}' is not a choice", suggest(str(given), error["ctx"]["expected"].split("'")[1::2])
    if kind == "model_type":
        return (
            f"'{given}' is neither a section nor a .yaml file",
            f"Use the keys {', '.join(keys_at(Settings, location))}",
        )
    return f"'{str(given)[:60]}' does not fit here", error["msg"].replace("Input", "It").replace("tuple", "list")


def load_valid_part(folder: Path) -> Campaign:
    """The campaign without its faulty keys, so that the files that the others name can still be checked."""
    document = read_document(folder / CAMPAIGN_FILE)
    sample = document.data.get("sample")
    document.data |= {"sample": (sample if isinstance(sample, dict) else {}) | {"name": "any"}, "correlations": []}
    while True:
        try:
            Settings.model_validate(document.data)
        except ValidationError as error:
            if error.error_count() > MOST_FAULTS:  # each takes a round of its own
                raise InputErrors(_faults(document, error.errors()[:MOST_FAULTS])) from None
            _discard(
                document.data, error.errors()[0]["loc"] or (next(key for key in DEPENDENT if key in document.data),)
            )
        else:
            return validate_document(document)


def _discard(mapping: dict[Any, Any], location: tuple[Any, ...]) -> None:
    """Removes the innermost key on the way to a fault."""
    key, *rest = location
    if rest and isinstance(mapping[key], dict) and rest[0] in mapping[key]:
        _discard(mapping[key], tuple(rest))
    else:
        del mapping[key]
