"""XML, read without its schema, document type or entities."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from sonotherm.core.errors import InputError
from sonotherm.formats.text import MEGABYTE, read_bytes

MOST_XML_BYTES = 50 * MEGABYTE


def is_xml(path: Path) -> bool:
    """By its first characters. A file that cannot be opened is left to its reader's message."""
    try:
        with path.open("rb") as stream:
            start = stream.read(400).replace(b"\0", b"")
    except (OSError, ValueError):
        return False
    return bool(re.match(rb"[\xef\xbb\xbf\xff\xfe\s]*<[?!\w]", start))


def read_xml(path: Path, kind: str) -> Element:
    """The root, with all tags free of their namespaces. `kind` is what messages call the format."""
    from defusedxml import DefusedXmlException, ElementTree  # type: ignore[import-untyped]

    data = read_bytes(path, MOST_XML_BYTES)
    try:
        root: Element = ElementTree.fromstring(data, forbid_dtd=True)
    except DefusedXmlException:
        cause = "the file declares a document type or entities, which are not read"
        raise InputError(path, None, cause, f"Remove the DOCTYPE; {kind} has none") from None
    except (ParseError, LookupError, ValueError) as error:  # the last two for its declared encoding
        raise InputError(path, None, f"this is not well-formed XML ({error})", "Copy or export it again") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
