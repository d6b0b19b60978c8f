"""Runs a script of the workflow: `python -m sonotherm.project.launch SCRIPT ARGUMENTS`.

A short step spends most of its time on starting and ending Python, so this trims both.
"""

import gc
import os
import runpy
import sys

from sonotherm import campaign

# Imports make half a million lasting objects, which the default of 700 has the collector search again and again.
OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its sums would round by the number of threads
    campaign.describes_keys = False
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
    # The script has closed its files. Taking the modules apart would only cost time.
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
