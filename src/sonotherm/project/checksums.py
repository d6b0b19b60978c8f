"""The checksums of a campaign's raw files, kept from run to run."""

import json
import os
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from sonotherm.files import MISSING, checksum, write_text
from sonotherm.progress import tracked

SETTLED_NS = 3 * 10**9  # some file systems keep times to two seconds only


def raw_checksums(files: Collection[str], store: Path) -> dict[str, str]:
    """Reads only the files that were touched since `store` was written.

    No program can set the time of an inode's change, so a file that is replaced under an old date shows too.
    """
    known: dict[str, str] = {}
    with suppress(OSError, ValueError):
        known = json.loads(store.read_bytes())
    sums, kept, settled = {}, {}, time.time_ns() - SETTLED_NS
    for file in tracked(files, "raw files checked"):
        try:
            status = os.stat(file)  # noqa: PTH116 (pathlib is slow for 100,000 files)
        except (OSError, ValueError):
            sums[file] = MISSING
            continue
        version = f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {file}"
        sums[file] = known.get(version) or checksum(file)
        # A file that has just been written could change again within the same tick of the clock.
        if max(status.st_mtime_ns, status.st_ctime_ns) < settled and sums[file] != MISSING:
            kept[version] = sums[file]
    if kept != known:
        write_text(store, json.dumps(kept))
    return sums
