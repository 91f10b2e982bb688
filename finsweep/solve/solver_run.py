"""One solver run: one grid, one velocity and one under-relaxation. It can be killed and carried on."""

import math
import shutil
import time
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from ..design import Design
from ..foam.checkpoints import decompose, latest_time, recover
from ..foam.programs import ProgramError
from ..foam.relaxation import Relaxation
from ..mesh.grid import TensorGrid
from ..physics import physics_of
from ..physics.convergence import Criteria, RunResult
from ..physics.history import load_history
from ..system.disk import require_room
from ..system.files import read_json, write_json
from .case import WRITE_INTERVAL, write_inflow, write_polymesh, write_settings, write_start
from .warm_start import start_fields, stirred_fields
from .watch import Watch


@dataclass(frozen=True)
class SolverRun:
    """A finished run."""

    folder: Path
    design: Design
    relaxation: Relaxation
    answer: RunResult
    cells: int
    iterations: int
    y_plus: float
    spreading: tuple[float, ...]  # each source's excess over the mean of the underside


def run_solver(
    folder: Path,
    design: Design,
    grid: TensorGrid,
    relaxation: Relaxation,
    start: SolverRun | None,
    *,
    criteria: Criteria,
    progress: Path,
    meshed: Path | None = None,
) -> SolverRun:
    """A finished run is read back, and an interrupted one goes on from its last whole checkpoint.

    `meshed` is a case that holds this grid's mesh already.
    """
    record = folder / "leg.json"
    if not record.exists():
        _prepare(folder, design, grid, start, meshed)
        write_json(record, _run(folder, design, relaxation, criteria, progress))
    data = read_json(record)
    if "error" in data:
        raise ProgramError(data["error"], folder / data["log"])
    return SolverRun(
        folder,
        design,
        relaxation,
        RunResult(**data["answer"]),
        grid.cells,
        data["iterations"],
        data.get("y_plus", math.nan),
        tuple(data.get("spreading", ())),
    )


def _prepare(
    folder: Path, design: Design, grid: TensorGrid, start: SolverRun | None, meshed: Path | None
) -> None:
    if not (folder / "prepared").exists():
        shutil.rmtree(folder, ignore_errors=True)
        if meshed:
            shutil.copytree(meshed / "constant", folder / "constant", copy_function=shutil.copyfile)
        else:
            write_polymesh(grid, design, folder)
        if start is None:
            write_start(design, folder)
        elif design.solver.domain == "slab":
            write_start(design, folder, stirred_fields(latest_time(start.folder), design, grid))
            write_inflow(design, folder)
        elif _is_same_problem(start, design, grid):
            # With the face fluxes, so that the solution carries on undisturbed.
            ignore = shutil.ignore_patterns("uniform")
            shutil.copytree(latest_time(start.folder), folder / "0", ignore=ignore)
        else:
            write_start(design, folder, start_fields(latest_time(start.folder), start.design, design, grid))
        (folder / "prepared").touch()


def _is_same_problem(start: SolverRun, design: Design, grid: TensorGrid) -> bool:
    lines = TensorGrid.load(start.folder / "constant" / "grid.npz").lines
    return start.design.flow == design.flow and all(map(np.array_equal, lines, grid.lines))


def _run(
    folder: Path, design: Design, relaxation: Relaxation, criteria: Criteria, progress: Path
) -> dict[str, object]:
    began, used, history = time.monotonic(), 0.0, folder / "history.csv"
    physics = physics_of(design)
    fields = physics.fields
    try:
        readings = load_history(history) if history.exists() else []
        start = recover(folder, fields, {reading.iteration for reading in readings})
        last = math.ceil(physics.last_iteration / WRITE_INTERVAL) * WRITE_INTERVAL
        write_settings(design, folder, relaxation, last)
        if design.solver.ranks > 1:
            decompose(folder, start)
        watch = Watch(folder, design, [s for s in readings if s.iteration <= start], criteria, progress)
        used = watch.run()
        if not watch.answer:
            require_room(folder)
            raise ProgramError(f"{physics.solver} ended without writing its solution", watch.log)
        end = watch.readings[-1].iteration
        kept = watch.monitors.conclude(end)
        if recover(folder, fields, {end}) != end:
            require_room(folder)
            raise ProgramError("the solution could not be put together", folder / "log.reconstructPar")
    except ProgramError as error:
        return {"error": str(error), "log": error.log.name, "seconds": time.monotonic() - began, "cpu": used}
    seconds = time.monotonic() - began
    return {
        "answer": asdict(watch.answer),
        "iterations": end,
        **kept,
        "seconds": seconds,
        "cpu": used,
    }
