"""The report's fonts, and what stands in for the letters that they lack. The machine's fonts are never read."""

import unicodedata
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

EMBEDDED = {"Body": "DejaVuSans", "Bold": "DejaVuSans-Bold", "Italic": "DejaVuSans-Oblique"}
# PDF viewers supply these standard fonts. Each covers the characters of a national encoding.
EAST_ASIAN = {"STSong-Light": "gbk", "HeiseiMin-W3": "shift_jis", "HYSMyeongJo-Medium": "euc_kr"}


@cache
def register_fonts() -> None:
    # matplotlib ships these fonts; finding them this way spares its import.
    matplotlib = find_spec("matplotlib")
    assert matplotlib is not None and matplotlib.origin is not None
    for name, file in EMBEDDED.items():
        pdfmetrics.registerFont(TTFont(name, Path(matplotlib.origin).parent / "mpl-data/fonts/ttf" / f"{file}.ttf"))
    for name in EAST_ASIAN:
        pdfmetrics.registerFont(UnicodeCIDFont(name))


@cache
def _font_for(character: str, font: str) -> str | None:
    if character.isspace() or (ord(character) in pdfmetrics.getFont(font).face.charToGlyph and character <= "\uffff"):
        return font
    return next((name for name, code in EAST_ASIAN.items() if len(character.encode(code, "ignore")) == 2), None)


def runs(text: str, font: str = "Body") -> list[tuple[str, str]]:
    """The text in pieces, each with its font. A character that no font has is spelt as its code point."""
    pieces = groupby(unicodedata.normalize("NFC", text), lambda character: _font_for(character, font))
    return [(name or font, "".join(piece if name else (f"[U+{ord(c):04X}]" for c in piece))) for name, piece in pieces]


def markup(text: str, font: str = "Body") -> str:
    """Literal text for a paragraph in this font."""
    return "".join(
        escape(piece) if name == font else f'<font name="{name}">{escape(piece)}</font>'
        for name, piece in runs(text, font)
    )


def text_width(text: str, size: float) -> float:
    pieces = [("Body", text)] if text.isascii() else runs(text)
    return float(sum(pdfmetrics.stringWidth(piece, name, size) for name, piece in pieces))


def font_notes(text: str) -> list[str]:
    """What a reader must be told about how this text is printed."""
    fonts = {_font_for(character, "Body") for character in set(unicodedata.normalize("NFC", text))}
    notes = []
    if fonts & EAST_ASIAN.keys():
        notes.append("Chinese, Japanese and Korean letters come from the PDF viewer, and are blank if it has none.")
    if None in fonts:
        notes.append("Characters that the fonts lack are given as Unicode numbers in square brackets.")
    return notes
