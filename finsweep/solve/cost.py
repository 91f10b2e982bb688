"""Rough needs of a case, for `finsweep check`, the order of jobs and a cluster's requests."""

from ..design import Design
from ..design.identity import is_split
from ..domains import domain_of
from ..domains.slab import Slab, slab_of
from ..physics.time_resolved import TimeResolved

SECONDS_PER_CELL_ITERATION = 1.6e-6  # on the machine of docs/performance.md
START_UP, SECONDS_PER_CELL = 1.5, 3e-5  # of a case's three jobs; and of meshing and measuring
FIXED = 1.5  # of starting OpenFOAM's programs
SECONDS_PER_CELL_STEP, PASSES = 3.5e-6, 4  # of a time-resolved slab


def cpu_seconds(design: Design, *, has_flow: bool = False) -> float:
    """With `has_flow`, another case solves the flow for this one."""
    domain, split = domain_of(design), is_split(design)
    # The solver runs together, counted as iterations on the case's own grid.
    iterations = 250.0 if design.flow.natural else 110.0 if split else 230.0
    iterations *= (0.5 if split and domain.may_halve and domain.share == 1 else 1) * max(
        1, design.mesh.refinement
    )
    iterations *= (1.5 if design.flow.fan else 1) * (not has_flow)
    iterations += 15 * split * max(1, len(design.sources) * design.is_whole)
    iterations *= 1.4 if design.mesh.convergence else 1
    seconds = START_UP + FIXED + domain.cells * (SECONDS_PER_CELL + SECONDS_PER_CELL_ITERATION * iterations)
    if design.solver.turbulence == "LES" and not has_flow:
        slab = Slab(slab_of(design))
        seconds += 5 + SECONDS_PER_CELL_STEP * slab.cells * PASSES * TimeResolved(slab).pass_steps
    return seconds


def memory_mb(design: Design) -> int:
    return round(300 + 150 * design.solver.ranks + 2e-3 * _most_cells(design))


def meshing_memory_mb(design: Design) -> int:
    """For gmsh and meshio; reading the solved case back takes no more."""
    return round(400 + 1.5e-3 * domain_of(design).cells)


def _most_cells(design: Design) -> int:
    return max(
        domain_of(design).cells, Slab(slab_of(design)).cells if design.solver.turbulence == "LES" else 0
    )
