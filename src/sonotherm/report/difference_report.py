"""What `sonotherm compare` says, as text and as a PDF."""

import math
from collections.abc import Iterator
from pathlib import Path

from sonotherm.project.reproduction.differences import Differences
from sonotherm.report.columns import Column, Sheet, text

CAPTION = (
    "The largest change of each variable: in percent, in units of its old expanded uncertainty U, and of U itself. "
    "These may lie at different places; the one given is that of the second."
)


def _sections(found: Differences) -> Iterator[tuple[str, list[str], Sheet]]:
    for campaign in sorted({s.campaign for s in found.shifts} | {r.campaign for r in found.structure + found.inputs}):
        inputs = [remark.text for remark in found.inputs if remark.campaign == campaign]
        remarks = [f"Input: {line}" for line in inputs] or ["The inputs are the same; code or libraries differ."]
        remarks += [remark.text for remark in found.structure if remark.campaign == campaign]
        shifts = [shift for shift in found.shifts if shift.campaign == campaign]
        columns = [
            text("file", (shift.file for shift in shifts)),
            text("variable", (shift.variable for shift in shifts)),
            Column("change", [_signed(shift.percent) for shift in shifts], unit="%"),
            Column("change", [_signed(shift.in_u) for shift in shifts], unit="U"),
            Column("change of U", [_signed(shift.u_percent) for shift in shifts], unit="%"),
            text("at", (shift.where for shift in shifts)),
        ]
        yield campaign + (" (simulated)" if campaign in found.simulated else ""), remarks, Sheet(CAPTION, columns)


def _signed(number: float) -> str:
    return "–" if not math.isfinite(number) else f"{number:+.3g}" if number else "0"


def _verdict(found: Differences) -> str:
    if not (found.shifts or found.structure):
        return f"No value moved in {found.compared} variables."
    unpaired = " Files, nodes or flags differ too, as listed." if found.structure else ""
    beyond = sum(abs(shift.in_u) > 1 for shift in found.shifts)
    return f"{len(found.shifts)} of {found.compared} variables moved, {beyond} of them by more than U.{unpaired}"


def difference_text(found: Differences) -> str:
    lines = []
    for campaign, remarks, sheet in _sections(found):
        lines += [campaign, *(f"  {remark}" for remark in remarks)]
        if sheet.columns[0].cells:
            padded = []
            for column in sheet.columns:
                cells = [f"{column.name} [{column.unit}]" if column.unit else column.name, *column.cells]
                pad = str.ljust if column.is_text else str.rjust
                padded.append([pad(cell, max(map(len, cells))) for cell in cells])
            lines += [f"  {'  '.join(row)}".rstrip() for row in zip(*padded, strict=True)]
        lines.append("")
    return "\n".join([*lines, *([CAPTION] if found.shifts else []), _verdict(found)])


def write_difference_report(found: Differences, old: str, new: str, path: Path) -> None:
    from sonotherm.report.typesetting import ITEM, Pages  # slow to import, and the text needs none of it

    pages = Pages("Comparison of results")
    pages.paragraph(f"From {old} to {new}. {_verdict(found)}")
    for campaign, remarks, sheet in _sections(found):
        pages.heading(campaign)
        for remark in remarks:
            pages.paragraph(remark, ITEM)
        if sheet.columns[0].cells:
            pages.table(sheet)
    pages.write(path)
