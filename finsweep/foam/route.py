"""The legs that lead to a case's answer.

An accelerated case is solved on a grid of half the refinement, then on half a pitch where the design
allows, and last on the domain that the study asks for. Each leg starts from the one before. A plain case
starts its last leg cold. The route depends on the design alone, so a killed solve replays it and finds its
finished legs.
"""

import contextlib
import math
from dataclasses import dataclass, field, replace
from pathlib import Path

from .. import geometry
from ..design import Design
from ..errors import CaseError
from ..mesh.grid import Grid, plan_grid
from ..mesh.sizing import approach_velocity
from . import fan
from .case import BOLD, BOLD_ASYMMETRIC, CALM, FLUSH, LONG, PLAIN, SAFE, STEADY, SWIFT, Controls
from .leg import Leg, solve_leg
from .meshing import checked_grid
from .programs import ProgramError
from .stopping import Rule

COARSEST = 0.3  # a start from a coarser refinement is no better than a cold one
ROUGH = 10.0  # widens the stopping tolerances of a leg that only gives a start
BOLD_PATIENCE = 150  # iterations, before an oscillation is met with calmer settings
HELPER_ITERATIONS = 600
CELLS_PER_RANK = 10_000  # under this, decomposing a helper leg costs more than it saves
WALL_STEP = 0.8  # first cells shrink in fixed steps, so that every route arrives at the same mesh
COARSE_EXCESS = 1.1  # the coarse leg overstates y+ by this, or by more where y+ is high
MOST_REMESHES = 3
MOST_FAN_STEPS = 8
GRID_RATIO = 1.4
MANY_ROWS = 3
FLUSH_ROWS, FLUSH_ITERATIONS = 6, 35
SHEDDING = 40  # the Reynolds number, on the fins' thickness, from which a laminar wake may shed
BLUFF = 500  # the same number, from which the flow separates too widely for SWIFT


def _limited(design: Design, iterations: int) -> Design:
    most = min(iterations, design.solver.max_iterations)
    return replace(design, solver=replace(design.solver, max_iterations=most))


@dataclass
class Route:
    design: Design
    folder: Path
    safe: bool = False
    notes: list[str] = field(default_factory=list)
    legs: list[Leg] = field(default_factory=list)
    _started: int = 0
    _rung: int = 0  # steps taken down the ladder
    _wall_scale: float = 1.0
    _last: Leg | None = None

    def __post_init__(self) -> None:
        self._velocity = approach_velocity(self.design)
        # The mesh is sized once, even if a fan then moves the velocity.
        self._sized = self.design.at_velocity(self._velocity)

    def solve(self) -> Leg:
        design = self.design
        if design.mesh.refinement / 2 >= COARSEST:
            # Its y+ sizes the first cells, so a plain solve needs this leg too, to get the same mesh.
            self._helper("coarse", self._variant(design.mesh.refinement / 2, accelerate=True), ROUGH)
        half = self._variant(design.mesh.refinement)
        for _ in range(MOST_REMESHES):
            if half.solver.sides != design.solver.sides:
                self._helper("half", half, 1.0)
            final = self._final()
            if final.answer.status == "failed" or not self._remesh(final):
                return final
        return self._final()

    def coarser_grids(self) -> list[Leg]:
        """The other two grids of a convergence study, at the final leg's velocity and wall scale."""
        legs = []
        for step in (1, 2):
            design = self._variant(self.design.mesh.refinement / GRID_RATIO**step)
            legs.append(self._leg("coarser", design, plan_grid(design, self._wall_scale), 1.0))
        return legs

    def _wake_reynolds(self) -> float:
        fins = self.design.fins
        return (
            self._velocity
            * fins.pitch
            / fins.gap
            * fins.thickness
            / self.design.flow.fluid.kinematic_viscosity
        )

    def _variant(self, refinement: float, accelerate: bool = False) -> Design:
        """The design at this refinement, on half a pitch if that can't hide an unsteady wake."""
        design, fins = self._sized, self.design.fins
        calm = design.solver.turbulence != "laminar" or self._wake_reynolds() < SHEDDING
        # OpenFOAM damps the cells on a symmetry plane, the more the thinner they are. Behind a foil-thin
        # fin that makes half a pitch slower to settle than the whole.
        stout = fins.thickness > fins.gap / 40
        solver = replace(design.solver, accelerate=accelerate or design.solver.accelerate)
        if solver.accelerate and geometry.is_mirrored(fins) and calm and stout:
            solver = replace(solver, sides="symmetry")
        return replace(design, solver=solver, mesh=replace(design.mesh, refinement=refinement))

    def _final(self) -> Leg:
        if not self.design.solver.accelerate:
            self._last = None
        grid = checked_grid(self._sized, self.folder, self._wall_scale)
        return self._on_fan_curve("final", self._sized, grid, 1.0)

    def _helper(self, name: str, design: Design, slack: float) -> None:
        if slack > 1:
            design = _limited(design, HELPER_ITERATIONS)
        try:
            self._remesh(self._on_fan_curve(name, design, plan_grid(design, self._wall_scale), slack))
        except ProgramError:
            if self.design.solver.accelerate and not self.safe:
                raise

    def _remesh(self, leg: Leg) -> bool:
        """Shrink the first cells if this leg's y+, scaled to refinement 1, is above the target."""
        measured, target = leg.y_plus * leg.design.mesh.refinement, self.design.mesh.y_plus
        if leg.design.mesh != self.design.mesh:
            measured /= COARSE_EXCESS
        if measured <= target or leg.answer.status == "failed":
            return False
        scale = WALL_STEP ** math.ceil(math.log(0.95 * target / measured, WALL_STEP))
        self._wall_scale *= scale
        self.notes.append(
            f"remeshed: y+ was {measured:.2f} at refinement 1, so the first cells were scaled by {scale:.2f}"
        )
        return True

    def _on_fan_curve(self, name: str, design: Design, grid: Grid, slack: float) -> Leg:
        curve, tried = self.design.flow.fan, []
        for _ in range(MOST_FAN_STEPS):
            leg = self._leg(name, design, grid, slack)
            if curve is None or leg.answer.status == "failed":
                return leg
            tried.append((self._velocity, leg.answer.pressure_drop))
            miss = fan.mismatch(self.design, curve, *tried[-1])
            if miss < (0.015 if name == "final" else 0.008):
                return leg
            self._velocity = fan.next_velocity(self.design, curve, tried)
            if name != "final" and miss < 0.1:
                return leg  # the next leg tries the corrected velocity
        raise CaseError(
            f"the pressure drop is still {miss:.1%} off the fan curve after {MOST_FAN_STEPS} velocities"
        )

    def _leg(self, name: str, design: Design, grid: Grid, slack: float) -> Leg:
        ranks = design.solver.ranks
        if name != "final":
            ranks = max(1, min(ranks, grid.cells // CELLS_PER_RANK))
        design = replace(design.at_velocity(self._velocity), solver=replace(design.solver, ranks=ranks))
        # On a finer grid, disturbances need more iterations to cross the domain.
        rule = Rule(slack, window=round(Rule.window * max(1, design.mesh.refinement) ** 2))
        if self._last and self._last.answer.status == "converged" and self._last.cells * 2 == grid.cells:
            rule = replace(rule, confirming=self._last.design.flow == design.flow)
        if self.safe or not design.solver.accelerate:
            return self._solve(name, design, grid, SAFE if self.safe else PLAIN, rule)
        ladder = self._ladder()
        if self._last is None:
            return self._solve(name, design, grid, replace(STEADY, clipped=slack > 1), rule)
        if slack > 1:
            return self._solve(name, design, grid, ladder[0], rule)
        from_coarser = self._last.design.mesh.refinement < design.mesh.refinement
        if from_coarser and ladder[0] == BOLD_ASYMMETRIC and design.fins.rows >= FLUSH_ROWS:
            with contextlib.suppress(ProgramError):
                self._solve(name, _limited(design, FLUSH_ITERATIONS), grid, FLUSH, rule)
        for controls in ladder[self._rung : -1]:
            trial = replace(rule, patience=BOLD_PATIENCE, wary=True)
            with contextlib.suppress(ProgramError):
                leg = self._solve(name, design, grid, controls, trial)
                if leg.answer.status != "unsteady":
                    return leg
            self._rung += 1
        return self._solve(name, design, grid, ladder[-1], rule)

    def _ladder(self) -> tuple[Controls, ...]:
        """Settings for a warm start, boldest first. Each takes over if the one before oscillates."""
        fins = self.design.fins
        if self._wake_reynolds() <= BLUFF:
            return SWIFT, STEADY
        if not geometry.is_mirrored(fins):
            return BOLD_ASYMMETRIC, CALM
        return (LONG, BOLD, CALM) if geometry.shift(fins) and fins.rows >= MANY_ROWS else (BOLD, CALM)

    def _solve(self, name: str, design: Design, grid: Grid, controls: Controls, rule: Rule) -> Leg:
        self._started += 1
        folder = self.folder / "legs" / f"{'safe' * self.safe}{self._started}-{name}"
        self._last = solve_leg(
            folder,
            design,
            grid,
            controls,
            self._last,
            rule=rule,
            progress=self.folder / "progress.json",
            meshed=self.folder if name == "final" else None,
        )
        self.legs.append(self._last)
        return self._last
