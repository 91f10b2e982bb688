"""Run an OpenFOAM program through PyFoam."""

import os
import shlex
import signal
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from ..errors import CaseError, InputError
from ..system.disk import require_room
from . import mpi
from .install import OWN_FOLDER, awkward_character, find_openfoam
from .pyfoam import Runner

_OUTSIDE_SIGNALS = (signal.SIGHUP, signal.SIGINT, signal.SIGKILL, signal.SIGTERM)
# OpenFOAM frees and allocates whole fields all the time. These make glibc keep that memory, in huge pages.
_MALLOC = {"mmap_max": 0, "trim_threshold": 2**31, "hugetlb": 1}


class ProgramError(CaseError):
    """An OpenFOAM program failed. `log` is the file that shows it."""

    def __init__(self, message: str, log: Path) -> None:
        super().__init__(message)
        self.log = log


def _command(arguments: Sequence[str], folder: Path, ranks: int) -> str:
    """Shell text that carries its own folder and variables, as PyFoam would use this process's."""
    foam = find_openfoam()
    # OpenFOAM takes its folder from PWD, so an awkward path can be given another name.
    alias = ["env", f"PWD={OWN_FOLDER}"] if awkward_character(folder) else []
    command = [*foam.prefix, *alias, *arguments]
    variables = {"GLIBC_TUNABLES": ":".join(f"glibc.malloc.{k}={v}" for k, v in _MALLOC.items())}
    if ranks > 1:
        variables |= mpi.settings(foam.environment)
        command = [*mpi.launcher(foam.environment), "-n", str(ranks), *command, "-parallel"]
    variables |= foam.environment | {"PWD": str(folder), "FOAM_FILEHANDLER": "uncollated"}
    unset = [f"--unset={name}" for name in os.environ.keys() - variables.keys()]
    changed = [f"{name}={value}" for name, value in variables.items() if os.environ.get(name) != value]
    return f"cd {shlex.quote(str(folder))} && exec {shlex.join(['env', *unset, *changed, *command])}"


def run_program(
    arguments: Sequence[str], folder: Path, *, ranks: int = 1, on_line: Callable[[str], object] | None = None
) -> float:
    """Run in `folder`, adding to `log.<program>` there, and return the CPU seconds that it took."""
    folder = folder.resolve()
    log, tail = folder / f"log.{arguments[0]}", deque[str](maxlen=200)
    before = os.times()
    with log.open("a", buffering=1, encoding="utf-8") as stream:

        def handle(line: str) -> None:
            stream.write(line + "\n")
            tail.append(line)
            if on_line:
                on_line(line)

        runner = Runner(_command(arguments, folder, ranks), folder, handle)
        runner.start()
        status = runner.run.run.wait()
    if runner.data["keyboardInterrupt"]:
        raise KeyboardInterrupt
    if runner.trouble:
        raise runner.trouble
    if status or not runner.runOK():
        require_room(folder)
        find_openfoam().version()  # A cluster's node may have loaded a release that can't run any case.
        raise _failure(arguments[0], status, list(tail), log)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def _failure(program: str, status: int, tail: list[str], log: Path) -> Exception:
    """A fault of the case is a CaseError. A program ended from outside says nothing about the case."""
    for words, fault in mpi.FAULTS.items():
        if any(words in line for line in tail):
            return InputError(fault)
    for n, line in enumerate(tail):
        if "FOAM FATAL" in line:
            said = next((later.strip() for later in tail[n + 1 :] if later.strip(" []0123456789")), "")
            return ProgramError(f"{program} stopped: {said}", log)
    # MPICH's launcher exits with 9 after a trap too, so only the log tells that from a kill.
    trapped = any("sigFpe::sigHandler" in line or "(signal 8)" in line for line in tail)
    if trapped or _by_signal(status, signal.SIGFPE):
        return ProgramError(f"{program} diverged (floating-point exception)", log)
    started = any(line.startswith("Create time") or line.startswith("Time = ") for line in tail)
    if any(_by_signal(status, number) for number in _OUTSIDE_SIGNALS) and (started or status not in (1, 2)):
        return InterruptedError(f"{program} was ended from outside (exit status {status}); see {log}")
    if not started and not any("OpenFOAM" in line for line in tail):
        # A launcher or a container that fails would otherwise mark every case as failed.
        return ChildProcessError(f"{program} did not start (exit status {status}); see {log}")
    return ProgramError(f"{program} ended with status {status}: {' '.join(tail[-3:]).strip()}", log)


def _by_signal(status: int, number: int) -> bool:
    """Python reports minus the signal's number, a shell and Open MPI add 128, and MPICH gives it plain."""
    return status in (-number, 128 + number, number)
