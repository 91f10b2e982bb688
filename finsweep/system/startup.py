"""Settings for the processes around the solver, which spend most of their time on imports.

`python -m finsweep.system.startup MODULE ...` runs a module with them. They are for programs that own their
process, so the library never applies them.
"""

import atexit
import gc
import os
import runpy
import sys


def apply() -> None:
    """Limit threads and garbage collection in this process. Call it before numpy is imported."""
    # Imports make many objects and no garbage. Collecting as usual, and again at exit, adds a fifth to them.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # The cores are for the solver, and idle threads spin.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ.setdefault("LP_NUM_THREADS", "0")  # Mesa's software renderer


if __name__ == "__main__":
    apply()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
