"""The checksums of a campaign's raw files, kept from run to run."""

import json
import os
import time
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from sonotherm.core.files import MISSING, checksum, write_text
from sonotherm.core.progress import tracked

THREADS, FILES_AT_ONCE = 2, 100
SETTLED_NS = 3 * 10**9  # some file systems keep times to two seconds only


def raw_checksums(files: Collection[str], store: Path) -> dict[str, str]:
    """Reads only the files that were touched since `store` was written.

    No program can set the time of an inode's change, so a file that is replaced under an old date shows too.
    """
    known: dict[str, str] = {}
    with suppress(OSError, ValueError):
        known = json.loads(store.read_bytes())
    settled = time.time_ns() - SETTLED_NS
    versions = {file: _version(file, settled) for file in files}
    sums = {file: known[version] for file, version in versions.items() if version in known}
    unread = [file for file in files if file not in sums]
    parts = [unread[first : first + FILES_AT_ONCE] for first in range(0, len(unread), FILES_AT_ONCE)]
    pool = ThreadPoolExecutor(THREADS)
    try:
        reading = [pool.submit(lambda part: {file: checksum(file) for file in part}, part) for part in parts]
        for part in tracked(reading, "hundreds of raw files read"):
            sums |= part.result()
    finally:
        pool.shutdown(cancel_futures=True)  # or Ctrl-C would wait for all the files
    kept = {version: sums[file] for file, version in versions.items() if version and sums[file] != MISSING}
    if kept != known:
        write_text(store, json.dumps(kept))
    return sums


def _version(file: str, settled: int) -> str | None:
    """None for a file that has just been written: it could change again within the same tick of the clock."""
    try:
        status = os.stat(file)  # noqa: PTH116 (pathlib is slow for 100,000 files)
    except (OSError, ValueError):
        return None
    if max(status.st_mtime_ns, status.st_ctime_ns) >= settled:
        return None
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {file}"
