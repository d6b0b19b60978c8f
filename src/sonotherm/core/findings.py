"""What a step has to tell the user. Findings travel in the NetCDF files and open the report."""

import json
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple


class Finding(NamedTuple):
    severity: Literal["warning", "note"]
    text: str


def warning(text: str) -> Finding:
    """Something to settle before the numbers are published."""
    return Finding("warning", text)


def note(text: str) -> Finding:
    return Finding("note", text)


def dump_findings(findings: Iterable[Finding]) -> str:
    # Stored results call the severity "level".
    return json.dumps([{"level": severity, "text": text} for severity, text in findings], ensure_ascii=False)


def parse_findings(text: str) -> list[Finding]:
    return [Finding(entry["level"], entry["text"]) for entry in json.loads(text)]


def first_few(items: Sequence[str], most: int = 6, separator: str = ", ") -> str:
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return separator.join(items[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def span_label(values: Iterable[float], form: str) -> str:
    """Such as '1 to 5', or '1' if both ends read alike."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(end, form) for end in (ordered[0], ordered[-1])))
