"""One leg of a case: a solve on one grid at one velocity, which can be killed and carried on."""

import math
import shutil
import time
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from ..design import Design
from ..disk import require_room
from ..files import read_json, write_json
from ..mesh.grid import Grid
from .case import SAMPLE_INTERVAL, Controls, write_settings, write_start
from .checkpoints import decompose, latest_time, recover
from .history import load_history
from .install import SOLVER
from .polymesh import write_polymesh
from .programs import ProgramError
from .stopping import Answer, Rule
from .transfer import start_fields
from .watch import LOG, Watch


@dataclass(frozen=True)
class Leg:
    """A finished leg."""

    folder: Path
    design: Design
    answer: Answer
    cells: int
    iterations: int
    y_plus: float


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
            ignore = shutil.ignore_patterns("uniform")
            shutil.copytree(latest_time(start.folder), folder / "0", ignore=ignore)
        else:
            write_start(design, folder, start_fields(latest_time(start.folder), start.design, design, grid))
        (folder / "prepared").touch()


def _is_same_problem(start: Leg, design: Design, grid: Grid) -> bool:
    lines = Grid.load(start.folder / "constant" / "grid.npz").lines
    return start.design.flow == design.flow and all(map(np.array_equal, lines, grid.lines))


def _run(folder: Path, design: Design, controls: Controls, rule: Rule, progress: Path) -> dict[str, object]:
    began, used, history = time.monotonic(), 0.0, folder / "history.csv"
    try:
        samples = load_history(history) if history.exists() else []
        start = recover(folder, design, {sample.iteration for sample in samples})
        last = math.ceil(design.solver.max_iterations / SAMPLE_INTERVAL) * SAMPLE_INTERVAL
        write_settings(design, folder, controls, last)
        if design.solver.ranks > 1:
            decompose(folder, start)
        watch = Watch(folder, design, [s for s in samples if s.iteration <= start], rule, progress)
        used = watch.run()
        if not watch.answer:
            require_room(folder)
            raise ProgramError(f"{SOLVER} ended without writing its solution", folder / LOG)
        end = watch.samples[-1].iteration
        y_plus = watch.monitors.mean_y_plus(end)
        if recover(folder, design, {end}) != end:
            require_room(folder)
            raise ProgramError("the solution could not be put together", folder / "log.reconstructPar")
    except ProgramError as error:
        return {"error": str(error), "log": error.log.name, "seconds": time.monotonic() - began, "cpu": used}
    seconds = time.monotonic() - began
    return {
        "answer": asdict(watch.answer),
        "iterations": end,
        "y_plus": y_plus,
        "seconds": seconds,
        "cpu": used,
    }
