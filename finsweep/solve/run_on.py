"""Carry a finished case on, to see whether the stopping criteria stopped too early."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from ..design import Design
from ..design.identity import as_solved
from ..foam.checkpoints import latest_time
from ..mesh.grid import load_grid
from ..physics import physics_of
from ..physics.convergence import Criteria, RunResult
from ..physics.fields import Fields
from ..physics.split import in_turn
from ..system.files import read_json
from .solver_run import run_solver

NEVER = Criteria((0.0, 0.0, 0.0), patience=10**9)


def run_on(design: Design, folder: Path, iterations: int) -> RunResult:
    """The means of the last quarter of this many more iterations. It writes in `folder`, so pass a copy.

    The flow and the temperatures go on together, on the whole of the case's own mesh, wherever they can.
    """
    design = as_solved(design).at_velocity(read_json(folder / "solve.json")["velocity"])
    whole = physics_of(replace(design, solver=replace(design.solver, max_iterations=iterations)))
    grid = load_grid(folder / "constant" / "grid.npz")
    fields = whole.read(latest_time(folder), Fields(whole.domain, grid))
    for step, physics in enumerate((whole,) if whole.domain.is_orthogonal else in_turn(whole.domain)):
        run = run_solver(
            folder, f"on{step}-on", physics, grid, physics.relaxation, partial(replace, fields), NEVER
        )
        fields |= run.fields.values
    return run.answer
