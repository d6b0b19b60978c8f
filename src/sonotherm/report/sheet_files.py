"""Writing a table as CSV or LaTeX."""

import csv
import io
from pathlib import Path

from sonotherm.core.files import write_text
from sonotherm.report.columns import Column, Sheet, text
from sonotherm.report.latex import latex_tables
from sonotherm.report.results import Results
from sonotherm.report.superscripts import plain_digits


def write_sheet(sheet: Sheet, results: Results, path: Path) -> None:
    write_text(path, latex_tables(sheet, results.subject) if path.suffix == ".tex" else _csv(sheet, results))


def _csv(sheet: Sheet, results: Results) -> str:
    """One line of headings and no comments, so that any program reads it. Labels are columns for that reason."""
    columns, rows = [column for column in sheet.columns if column.in_csv], len(sheet.columns[0].cells)
    if any(column.name.startswith("expanded_u_") for column in columns):
        columns.append(text("coverage", [results.coverage] * rows))
    if results.origin:
        columns.append(text("data", [results.origin] * rows))
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_heading, columns))
    writer.writerows(zip(*(map(_inert, c.cells) if c.is_text else c.cells for c in columns), strict=True))
    return stream.getvalue()


def _heading(column: Column) -> str:
    unit = f" [{plain_digits(column.unit).replace('µ', 'u')}]" if column.unit else ""
    return column.name + (" (empirical estimate)" if column.is_estimate else "") + unit


def _inert(cell: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@")) else cell
