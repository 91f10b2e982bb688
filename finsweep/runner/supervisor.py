"""Run a function so that no process it starts outlives it, whichever process is killed.

    scheduler -> job -> supervisor -> worker -> mpirun, solver

SIGKILL can't be caught, so two processes watch each other. The supervisor has a session of its own, which a
signal to the whole job misses. Both adopt orphans, so whichever is left finds them among its children.
"""

import ctypes
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_PR_SET_CHILD_SUBREAPER = 36
_LOOK_SECONDS = 0.25
_GRACE_SECONDS = 2.0


def supervise(work: Callable[[], int], wanted: Callable[[], bool]) -> int:
    """The exit status of `work`, or 1 if it was stopped because `wanted` turned false."""
    job = os.getpid()

    def keep() -> int:
        os.setsid()
        return _watch(_fork(work), lambda: os.getppid() == job and wanted(), outer=False)

    return _watch(_fork(keep), lambda: True, outer=True)


def _fork(function: Callable[[], int]) -> int:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    if child := os.fork():
        return child
    status = 1
    try:
        status = function()
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


def _watch(child: int, wanted: Callable[[], bool], *, outer: bool) -> int:
    signals: list[int] = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda number, _: signals.append(number))
    began = next_look = time.monotonic()
    try:
        while not signals:
            ended, status = os.waitpid(child, os.WNOHANG)
            if ended:
                if os.WIFSIGNALED(status):
                    print(f"Killed by {signal.Signals(os.WTERMSIG(status)).name}.", file=sys.stderr)
                    return 128 + os.WTERMSIG(status)
                return os.WEXITSTATUS(status)
            if time.monotonic() >= next_look:
                if not wanted():
                    break
                next_look = time.monotonic() + _LOOK_SECONDS
            # A short job is noticed as soon as it ends, and a long one is not polled needlessly.
            time.sleep(min(0.02 + (time.monotonic() - began) / 50, _LOOK_SECONDS))
        # The worker goes first and at once, or it could record its solver's death as a failed case.
        os.kill(child, signal.SIGTERM if outer else signal.SIGKILL)
        os.waitpid(child, 0)
        return 1
    finally:
        _end_descendants()


def _end_descendants() -> None:
    if not _has_children():
        return
    import psutil

    # SIGTERM first: mpirun and container clients pass it on to processes that are not ours to see.
    deadline = time.monotonic() + _GRACE_SECONDS
    told: set[int] = set()
    while _has_children():
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if time.monotonic() > deadline:
                    process.kill()
                elif process.pid not in told:
                    told.add(process.pid)
                    process.terminate()
        time.sleep(0.05)


def _has_children() -> bool:
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True
