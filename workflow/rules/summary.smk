import atexit
import contextlib
import os

from snakemake.logging import logger

from sonotherm.project.summary import summary


def end_with_summary(ending=""):
    """At exit, so that no line of Snakemake's follows it."""

    def show(folder):
        with contextlib.suppress(OSError), contextlib.chdir(folder):
            print(f"\n{summary(PROJECT)}{ending}", file=sys.stderr)

    atexit.register(show, os.getcwd())


def watch_for_idle_run(record):
    """Snakemake calls no handler when there is nothing to do."""
    if str(record.msg).startswith("Nothing to be done") and workflow.is_main_process and not IS_DRY_RUN:
        end_with_summary()
    return True


logger.addFilter(watch_for_idle_run)


onsuccess:
    end_with_summary()


onerror:
    end_with_summary("\nThe run failed.")
