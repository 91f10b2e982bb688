"""One leg of a case: a solve on one grid at one velocity, which can be killed and carried on."""

import math
import os
import shutil
import socket
import time
from collections import deque
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..design import Design
from ..disk import require_room
from ..files import read_json, write_json
from ..mesh.grid import Grid
from .case import CHECKPOINT_INTERVAL, SAMPLE_INTERVAL, Controls, write_settings, write_start
from .checkpoints import decompose, recover
from .history import LogReader, Sample, load_history, save_history
from .install import SOLVER
from .polymesh import write_polymesh
from .programs import ProgramError, run_program
from .stopping import Answer, Rule, judge
from .surface import Surface, latest_time
from .transfer import start_fields

LOG = f"log.{SOLVER}"
REPORT_SECONDS = 1.0


@dataclass(frozen=True)
class Leg:
    """A finished leg."""

    folder: Path
    design: Design
    answer: Answer
    cells: int
    iterations: int
    y_plus: float


class _Watch:
    """Follows the solver's log, reports progress, and tells the solver when to stop."""

    def __init__(self, folder: Path, design: Design, start: int, rule: Rule, progress: Path) -> None:
        self.folder, self.design, self.rule, self.progress = folder, design, rule, progress
        history = folder / "history.csv"
        self.samples = [s for s in load_history(history) if s.iteration <= start] if history.exists() else []
        self.answer: Answer | None = None
        self._reader = LogReader(design)
        self._reported = -math.inf
        self._sampled = deque[float](maxlen=3)

    def read(self, line: str) -> None:
        sample = self._reader.read(line)
        if sample is None or self.answer or (self.samples and sample.iteration <= self.samples[-1].iteration):
            return
        if not all(abs(value) < 1e15 for value in vars(sample).values()):
            raise ProgramError(f"{SOLVER} diverged by iteration {sample.iteration}", self.folder / LOG)
        self.samples.append(sample)
        last = sample.iteration >= self.design.solver.max_iterations
        self.answer = judge(self.samples, self.design.flow.temperature, self.rule, last=last)
        # A checkpoint is written before its own sample is logged, so the sample before is saved too.
        if self.answer or (sample.iteration + SAMPLE_INTERVAL) % CHECKPOINT_INTERVAL <= SAMPLE_INTERVAL:
            save_history(self.folder / "history.csv", self.samples)
        if self.answer:
            (self.folder / "enough").touch()
        if time.monotonic() - self._reported > REPORT_SECONDS:
            self._reported = time.monotonic()
            self._report(sample)
        self._rest()

    def _rest(self) -> None:
        """Let the log queue up for most of the time to the next sample: waking for each line is costly."""
        self._sampled.append(time.monotonic())
        if len(self._sampled) == self._sampled.maxlen and not self.answer:
            shortest = min(later - earlier for earlier, later in pairwise(self._sampled))
            time.sleep(min(0.7 * shortest, REPORT_SECONDS))

    def _report(self, sample: Sample) -> None:
        state = {"stage": self.folder.name.split("-", 1)[-1], **asdict(sample)}
        write_json(
            self.progress, state | {"pid": os.getpid(), "host": socket.gethostname(), "time": time.time()}
        )


def solve_leg(
    folder: Path,
    design: Design,
    grid: Grid,
    controls: Controls,
    start: Leg | None,
    *,
    rule: Rule,
    progress: Path,
    meshed: Path | None = None,
) -> Leg:
    """A finished leg is read back, and an interrupted one goes on from its last whole checkpoint.

    `meshed` is a case that holds this grid's mesh already.
    """
    record = folder / "leg.json"
    if not record.exists():
        _prepare(folder, design, grid, start, meshed)
        write_json(record, _run(folder, design, controls, rule, progress))
    data = read_json(record)
    if "error" in data:
        raise ProgramError(data["error"], folder / data["log"])
    return Leg(folder, design, Answer(**data["answer"]), grid.cells, data["iterations"], data["y_plus"])


def _prepare(folder: Path, design: Design, grid: Grid, start: Leg | None, meshed: Path | None) -> None:
    if not (folder / "prepared").exists():
        shutil.rmtree(folder, ignore_errors=True)
        if meshed:
            shutil.copytree(meshed / "constant", folder / "constant", copy_function=shutil.copyfile)
        else:
            write_polymesh(grid, design, folder)
        if start is None:
            write_start(design, folder)
        elif _is_same_problem(start, design, grid):
            # With the face fluxes, so that the solution carries on undisturbed.
            ignore = shutil.ignore_patterns("uniform", "wall*")
            shutil.copytree(latest_time(start.folder), folder / "0", ignore=ignore)
        else:
            write_start(design, folder, start_fields(latest_time(start.folder), start.design, design, grid))
        (folder / "prepared").touch()


def _is_same_problem(start: Leg, design: Design, grid: Grid) -> bool:
    lines = Grid.load(start.folder / "constant" / "grid.npz").lines
    return start.design.flow == design.flow and all(map(np.array_equal, lines, grid.lines))


def _run(folder: Path, design: Design, controls: Controls, rule: Rule, progress: Path) -> dict[str, object]:
    began, used = time.monotonic(), 0.0
    try:
        (folder / "enough").unlink(missing_ok=True)
        start = recover(folder, design)
        # The watch stops the solver, with a write. This is only a backstop beyond that.
        last = (max(design.solver.max_iterations, start) // CHECKPOINT_INTERVAL + 2) * CHECKPOINT_INTERVAL
        write_settings(design, folder, controls, last)
        if design.solver.ranks > 1:
            decompose(folder, start)
        watch = _Watch(folder, design, start, rule, progress)
        used = run_program([SOLVER], folder, ranks=design.solver.ranks, on_line=watch.read)
        if not watch.answer or recover(folder, design) < watch.samples[-1].iteration:
            require_room(folder)
            raise ProgramError(f"{SOLVER} ended without writing its solution", folder / LOG)
    except ProgramError as error:
        return {"error": str(error), "log": error.log.name, "seconds": time.monotonic() - began, "cpu": used}
    wetted = Surface(design, latest_time(folder), "fluid", "fluid_to_solid")
    return {
        "answer": asdict(watch.answer),
        "iterations": int(latest_time(folder).name),
        "y_plus": wetted.mean(wetted.y_plus()),
        "seconds": time.monotonic() - began,
        "cpu": used,
    }
