"""Atomic writing and checksums."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MISSING = "missing"


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yields a temporary name that becomes `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def checksum(path: Path | str) -> str:
    """The SHA-256 of a file, or MISSING if it cannot be read."""
    digest = hashlib.sha256()
    try:
        with open(path, "rb", buffering=0) as stream:  # noqa: PTH123 (pathlib is slow for 100,000 files)
            while block := stream.read(2**16):
                digest.update(block)
    except (OSError, ValueError):
        return MISSING
    return digest.hexdigest()


def cannot_write(error: OSError, path: Path) -> str:
    return f"{error.filename or path}: {error.strerror or error}. Check the free space and the permissions."
