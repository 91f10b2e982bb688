"""Run an OpenFOAM program through PyFoam."""

import contextlib
import os
import shlex
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ..disk import require_room
from ..errors import CaseError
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


@contextlib.contextmanager
def _inside(folder: Path, environment: dict[str, str]) -> Iterator[None]:
    """PyFoam takes the folder and the environment from this process."""
    before = dict(os.environ)
    os.environ.update(environment, PWD=str(folder))
    try:
        with contextlib.chdir(folder):
            yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def _launcher(ranks: int, environment: dict[str, str]) -> list[str]:
    # Open MPI's settings; other libraries ignore them. Snakemake counts the cores, so two cases must
    # not be pinned to the same ones.
    settings = {
        "rmaps_base_oversubscribe": "1",
        "hwloc_base_binding_policy": "none",
        "mpi_yield_when_idle": "1",
    }
    if environment.get("SLURM_JOB_NUM_NODES", "1") == "1":
        settings |= {"pml": "ob1", "btl": "self,vader", "oob_tcp_if_include": "lo"}
    for name, value in settings.items():
        environment.setdefault(f"OMPI_MCA_{name}", value)
    if os.geteuid() == 0:
        environment |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    return [*shlex.split(environment.get("FINSWEEP_MPIRUN") or "mpirun"), "-n", str(ranks)]


def run_program(
    arguments: Sequence[str], folder: Path, *, ranks: int = 1, on_line: Callable[[str], object] | None = None
) -> float:
    """Run in `folder`, adding to `log.<program>` there, and return the CPU seconds that it took."""
    foam, folder = find_openfoam(), folder.resolve()
    # OpenFOAM takes its folder from PWD, so an awkward path can be given another name.
    alias = ["env", f"PWD={OWN_FOLDER}"] if awkward_character(folder) else []
    environment, command = dict(foam.environment), [*foam.prefix, *alias, *arguments]
    environment.setdefault("GLIBC_TUNABLES", ":".join(f"glibc.malloc.{k}={v}" for k, v in _MALLOC.items()))
    if ranks > 1:
        command = [*_launcher(ranks, environment), *command, "-parallel"]
    log, tail = folder / f"log.{arguments[0]}", deque[str](maxlen=200)
    before = os.times()
    with log.open("a", buffering=1, encoding="utf-8") as stream, _inside(folder, environment):

        def handle(line: str) -> None:
            stream.write(line + "\n")
            tail.append(line)
            if on_line:
                on_line(line)

        runner = Runner(shlex.join(command), handle)
        runner.start()
        status = runner.run.run.wait()
    (folder / f"{folder.name}.foam").unlink(missing_ok=True)  # PyFoam's twin of case.foam
    if runner.data["keyboardInterrupt"]:
        raise KeyboardInterrupt
    if runner.trouble:
        raise runner.trouble
    if status or not runner.runOK():
        require_room(folder)
        foam.version()  # A cluster's node may have loaded a release that can't run any case.
        raise _failure(arguments[0], status, list(tail), log)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def _failure(program: str, status: int, tail: list[str], log: Path) -> Exception:
    """A fault of the case is a CaseError. A program ended from outside says nothing about the case."""
    for n, line in enumerate(tail):
        if "FOAM FATAL" in line:
            said = next((later.strip() for later in tail[n + 1 :] if later.strip(" []0123456789")), "")
            return ProgramError(f"{program} stopped: {said}", log)
    if status in (-signal.SIGFPE, 128 + signal.SIGFPE) or any("sigFpe::sigHandler" in line for line in tail):
        return ProgramError(f"{program} diverged (floating-point exception)", log)
    started = any(line.startswith("Create time") or line.startswith("Time = ") for line in tail)
    if any(status in (-number, 128 + number) for number in _OUTSIDE_SIGNALS) or (status == 1 and started):
        return InterruptedError(f"{program} was ended from outside (exit status {status}); see {log}")
    if not started and not any("OpenFOAM" in line for line in tail):
        # A launcher or a container that fails would otherwise mark every case as failed.
        return ChildProcessError(f"{program} did not start (exit status {status}); see {log}")
    return ProgramError(f"{program} ended with status {status}: {' '.join(tail[-3:]).strip()}", log)
