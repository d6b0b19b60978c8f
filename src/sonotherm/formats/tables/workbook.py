"""Sheets of an xlsx workbook as lines of text, so that one parser reads all tables."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from sonotherm.core.errors import InputError
from sonotherm.formats.text import MEGABYTE

MOST_UNPACKED_BYTES = 200 * MEGABYTE
MOST_CELLS = 5_000_000  # an empty row counts as one


class Sheet(NamedTuple):
    lines: list[str]  # one for each row, with tabs between the cells
    uncalculated: list[str]  # cells whose formula has no stored result


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """'book.xlsx#Run 2' as the file and its sheet."""
    match = re.fullmatch(r"(.*?\.xls[xm])#(.+)", path.name, re.IGNORECASE)
    return (path.with_name(match[1]), match[2]) if match else (path, None)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and (b"xl/" in data or b"[Content_Types].xml" in data)


def read_sheets(path: Path, data: bytes) -> dict[str, Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no values
            return _sheets(path, data)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML raise
        cause = f"the workbook cannot be opened ({type(error).__name__})"
        raise InputError(path, None, cause, "Save it again as xlsx, or as CSV") from None


def _sheets(path: Path, data: bytes) -> dict[str, Sheet]:
    import openpyxl  # type: ignore[import-untyped]

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            cause = f"the workbook unpacks to over {MOST_UNPACKED_BYTES // MEGABYTE} MB"
            raise InputError(path, None, cause, "Save the sheet that is needed on its own")
        # Programs that cannot calculate store 0 for every formula, and set this.
        has_placeholders = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    stored, written = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
        for results in (True, False)
    )
    sheets, count = {}, 0
    for values, formulas in zip(stored.worksheets, written.worksheets, strict=True):
        sheet = sheets[values.title] = Sheet([], [])
        values.reset_dimensions()  # a wrong stated size would cut rows off
        formulas.reset_dimensions()
        for row, sources in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
            if (count := count + max(len(row), 1)) > MOST_CELLS:
                cause = f"the workbook has over {MOST_CELLS:,} cells"
                raise InputError(path, None, cause, "Save the sheet that is needed on its own")
            sheet.lines.append("\t".join(map(_text, row)))
            sheet.uncalculated.extend(
                source.coordinate
                for cell, source in zip(row, sources, strict=True)
                if source.data_type == "f"
                and ((cell.value is None and cell.data_type != "str") or (has_placeholders and cell.value == 0))
            )
    return sheets


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if cell.data_type == "n" and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{100 * cell.value:.15g}%"  # as shown: the cell stores a hundredth of it
    text = re.sub(r"[\t\r\n]+", " ", str(cell.value))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
