"""Telling how far a long loop has come. The library stays silent until `show_progress` is called."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

SECONDS_BETWEEN_LINES = 5.0
MOST_SECONDS_SHOWN = 100  # longer times read better in minutes
Item = TypeVar("Item")
_log = logging.getLogger(__name__)


def show_progress(prefix: str = "") -> None:
    """In whole lines on standard error, since jobs share a terminal or write to a cluster's logs."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(prefix)s%(message)s", defaults={"prefix": prefix}))
    _log.handlers, _log.propagate = [handler], False
    _log.setLevel(logging.INFO)


def tracked(items: Collection[Item], what: str) -> Iterator[Item]:
    """Yields the items. `what` completes the line '3 of 8 …', as in 'records timed'."""
    started = last = time.monotonic()
    for done, item in enumerate(items):
        if (now := time.monotonic()) - last >= SECONDS_BETWEEN_LINES and done:
            last, left = now, (now - started) * (len(items) - done) / done
            rest = f"{left:.0f} s" if left < MOST_SECONDS_SHOWN else f"{left / 60:.0f} min"
            _log.info("%s of %s %s, about %s to go", f"{done:,}", f"{len(items):,}", what, rest)
        yield item
