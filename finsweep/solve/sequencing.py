"""Grid sequencing: the solver runs that lead to a case's answer.

An accelerated case is solved on a grid of half the refinement, then on half the width where the domain
allows, and last on the domain that the study asks for. Each run starts from the one before. A plain case
starts its last run cold. The sequence depends on the design alone, so a killed solve replays it and finds
its finished runs.
"""

import contextlib
import math
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..design import Design
from ..domains import Domain, domain_of
from ..errors import CaseError
from ..foam.programs import ProgramError
from ..foam.relaxation import PLAIN, SAFE, STEADY, Relaxation
from ..mesh.grid import TensorGrid
from ..mesh.sizing import approach_velocity
from ..physics.convergence import Criteria
from . import fan
from .meshing import checked_grid
from .solver_run import SolverRun, run_solver

COARSEST = 0.3  # a start from a coarser refinement is no better than a cold one
ROUGH = 10.0  # widens the stopping tolerances of a run that only gives a start
BOLD_PATIENCE = 150  # iterations, before an oscillation is met with calmer settings
STARTING_ITERATIONS = 600
CELLS_PER_RANK = 10_000  # under this, decomposing a starting run costs more than it saves
# First cells shrink by this power of the excess in y+: smoothly from the target, and to safely under it.
WALL_POWER = 1.5
COARSE_EXCESS = 1.1  # the coarse run overstates y+ by this, or by more where y+ is high
MOST_REMESHES = 3
MOST_FAN_STEPS = 8
GRID_RATIO = 1.4
FLUSH_ITERATIONS = 35


def _limited(design: Design, iterations: int) -> Design:
    most = min(iterations, design.solver.max_iterations)
    return replace(design, solver=replace(design.solver, max_iterations=most))


@dataclass
class GridSequence:
    """One case's solver runs. With `safe`, all are heavily under-relaxed, as in the one retry."""

    design: Design
    folder: Path
    safe: bool = False
    notes: list[str] = field(default_factory=list)
    runs: list[SolverRun] = field(default_factory=list)
    _started: int = 0
    _abandoned: int = 0  # how many of the domain's relaxations have oscillated
    _wall_scale: float = 1.0
    _drag_ratio: float = 1.0
    _last: SolverRun | None = None

    def __post_init__(self) -> None:
        self._velocity = approach_velocity(self.design)
        # The mesh is sized once, even if a fan then moves the velocity.
        self._sized = self.design.at_velocity(self._velocity)

    def solve(self) -> SolverRun:
        """The final run. Raises ProgramError on divergence, and CaseError if the fan's curve is not met."""
        design = self.design
        if design.mesh.refinement / 2 >= COARSEST:
            # Its y+ sizes the first cells, so a plain solve needs this run too, to get the same mesh.
            self._starting_run("coarse", self._variant(design.mesh.refinement / 2, accelerate=True), ROUGH)
        half = self._variant(design.mesh.refinement)
        for _ in range(MOST_REMESHES):
            if half.solver.sides != design.solver.sides:
                self._starting_run("half", half, 1.0)
            final = self._final()
            if final.answer.status == "failed" or not self._remesh(final):
                return final
        return self._final()

    def with_drag(self, ratio: float, final: SolverRun) -> SolverRun:
        """The final run if the real pressure drop is `ratio` times the steady one: a fan then moves it."""
        self._drag_ratio = ratio
        return self._final() if self.design.flow.fan else final

    def coarser_grids(self, final: SolverRun) -> list[SolverRun]:
        """The other two grids of a convergence study. Only their refinement differs from the final run's."""
        runs = []
        for step in (1, 2):
            mesh = replace(self.design.mesh, refinement=self.design.mesh.refinement / GRID_RATIO**step)
            meshed = self.folder / "legs" / f"mesh-{step}"
            meshed.mkdir(exist_ok=True)
            grid = checked_grid(replace(self._sized, mesh=mesh), meshed, self._wall_scale)
            design = self._on_ranks(replace(final.design, mesh=mesh), grid)
            runs.append(self._solve("coarser", design, grid, final.relaxation, self._criteria(design, 1.0)))
        return runs

    @property
    def _domain(self) -> Domain:
        return domain_of(self.design.at_velocity(self._velocity))

    def _variant(self, refinement: float, accelerate: bool = False) -> Design:
        """The design at this refinement, on half the width if the domain may start from that."""
        design = self._sized
        solver = replace(design.solver, accelerate=accelerate or design.solver.accelerate)
        if solver.accelerate and self._domain.starts_halved:
            solver = replace(solver, sides="symmetry")
        return replace(design, solver=solver, mesh=replace(design.mesh, refinement=refinement))

    def _final(self) -> SolverRun:
        if not self.design.solver.accelerate:
            self._last = None
        grid = checked_grid(self._sized, self.folder, self._wall_scale)
        return self._on_fan_curve("final", self._sized, grid, 1.0)

    def _starting_run(self, name: str, design: Design, slack: float) -> None:
        if slack > 1:
            design = _limited(design, STARTING_ITERATIONS)
        try:
            self._remesh(self._on_fan_curve(name, design, domain_of(design).grid(self._wall_scale), slack))
        except ProgramError:
            if self.design.solver.accelerate and not self.safe:
                raise

    def _remesh(self, run: SolverRun) -> bool:
        """Shrink the first cells if this run's y+, scaled to refinement 1, is above the target."""
        measured, target = run.y_plus * run.design.mesh.refinement, self.design.mesh.y_plus
        if run.design.mesh != self.design.mesh:
            measured /= COARSE_EXCESS
        if measured <= target or run.answer.status == "failed":
            return False
        scale = (
            math.floor(200 * (target / measured) ** WALL_POWER) / 200 or 0.005
        )  # the last digits are noise
        self._wall_scale *= scale
        self.notes.append(
            f"remeshed: y+ was {measured:.2f} at refinement 1, so the first cells were scaled by {scale:.2f}"
        )
        return True

    def _on_fan_curve(self, name: str, design: Design, grid: TensorGrid, slack: float) -> SolverRun:
        curve, tried = self.design.flow.fan, []
        for _ in range(MOST_FAN_STEPS):
            run = self._run(name, design, grid, slack)
            if curve is None or run.answer.status == "failed":
                return run
            tried.append((self._velocity, self._drag_ratio * run.answer.pressure_drop))
            miss = fan.mismatch(self.design, curve, *tried[-1])
            if miss < (0.015 if name == "final" else 0.008):
                return run
            self._velocity = fan.next_velocity(self.design, curve, tried)
            if name != "final" and miss < 0.1:
                return run  # the next run tries the corrected velocity
        raise CaseError(
            f"the pressure drop is still {miss:.1%} off the fan curve after {MOST_FAN_STEPS} velocities"
        )

    @staticmethod
    def _on_ranks(design: Design, grid: TensorGrid) -> Design:
        ranks = max(1, min(design.solver.ranks, grid.cells // CELLS_PER_RANK))
        return replace(design, solver=replace(design.solver, ranks=ranks))

    def _criteria(self, design: Design, slack: float) -> Criteria:
        # On a finer grid, disturbances need more iterations to cross the domain.
        window = round(Criteria.window * max(1, design.mesh.refinement) ** 2)
        return Criteria((slack,) * 3 if slack > 1 else self._domain.slack, window, wander=self._domain.wander)

    def _run(self, name: str, design: Design, grid: TensorGrid, slack: float) -> SolverRun:
        design = (design if name == "final" else self._on_ranks(design, grid)).at_velocity(self._velocity)
        criteria = self._criteria(design, slack)
        if self._last and self._last.answer.status == "converged" and self._last.cells * 2 == grid.cells:
            criteria = replace(criteria, confirming=self._last.design.flow == design.flow)
        if self.safe or not design.solver.accelerate:
            return self._solve(name, design, grid, SAFE if self.safe else PLAIN, criteria)
        relaxations, flush = self._domain.relaxations, self._domain.flush
        if self._last is None:
            return self._solve(name, design, grid, replace(STEADY, clipped=slack > 1), criteria)
        if slack > 1:
            return self._solve(name, design, grid, relaxations[0], criteria)
        from_coarser = self._last.design.mesh.refinement < design.mesh.refinement
        if from_coarser and flush:
            with contextlib.suppress(ProgramError):
                self._solve(name, _limited(design, FLUSH_ITERATIONS), grid, flush, criteria)
        for relaxation in relaxations[self._abandoned : -1]:
            trial = replace(criteria, patience=BOLD_PATIENCE, wary=True)
            with contextlib.suppress(ProgramError):
                run = self._solve(name, design, grid, relaxation, trial)
                if run.answer.status != "unsteady":
                    return run
            self._abandoned += 1
        return self._solve(name, design, grid, relaxations[-1], criteria)

    def _solve(
        self, name: str, design: Design, grid: TensorGrid, relaxation: Relaxation, criteria: Criteria
    ) -> SolverRun:
        self._started += 1
        folder = self.folder / "legs" / f"{'safe' * self.safe}{self._started}-{name}"
        self._last = run_solver(
            folder,
            design,
            grid,
            relaxation,
            self._last,
            criteria=criteria,
            progress=self.folder / "progress.json",
            meshed=self.folder if name == "final" else None,
        )
        self.runs.append(self._last)
        return self._last
