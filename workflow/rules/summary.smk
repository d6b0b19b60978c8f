# The lines that end a run. They follow Snakemake's log, not `onsuccess`: that is called neither for a module,
# nor if the user has a handler too, nor when there is nothing to do.
import atexit
import contextlib

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from sonotherm.project.summary import summary

RUN = {"has_begun": False, "has_failed": False}


def note_the_start(record):
    if getattr(record, "event", None) == LogEvent.RUN_INFO or str(record.msg).startswith("Nothing to be done"):
        RUN["has_begun"] = True
    return True


def show_summary(folder):
    """At exit, so that no line of Snakemake's follows it."""
    if RUN["has_begun"] and PROJECT.has_stamps and not IS_DRY_RUN:
        with contextlib.suppress(OSError), contextlib.chdir(folder):
            print(f"\n{summary(PROJECT)}", file=sys.stderr)
        if RUN["has_failed"]:
            print("The run failed.", file=sys.stderr)


logger.addFilter(note_the_start)
atexit.register(show_summary, os.getcwd())


onerror:
    RUN["has_failed"] = True
