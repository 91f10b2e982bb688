"""Rough needs of a case, for `finsweep check`, the order of jobs and a cluster's requests."""

import math

from ..design import Design
from ..domains import domain_of
from ..domains.slab import Slab, slab_of
from ..physics.time_resolved import TimeResolved

SECONDS_PER_CELL_ITERATION = 1.6e-6  # on the machine of docs/performance.md
START_UP = 1.5  # of a case's three jobs
SECONDS_PER_CELL_STEP, PASSES = 3.5e-6, 4  # of a time-resolved slab


def cpu_seconds(design: Design) -> float:
    mirrored = design.fins.is_mirrored and design.solver.turbulence != "laminar"
    # Iterations of the whole sequence, counted as iterations on the final grid.
    iterations = 100.0 if mirrored and design.solver.sides == "periodic" else 160.0
    if design.is_whole:
        iterations = 250.0
    if not design.solver.accelerate:
        iterations = 750.0
    iterations *= max(1, design.mesh.refinement) * math.pow(max(1, design.fins.rows / 2), 0.2)
    iterations *= (1.5 if design.flow.fan else 1) * (1.4 if design.mesh.convergence else 1)
    seconds = START_UP + SECONDS_PER_CELL_ITERATION * domain_of(design).cells * iterations
    if design.solver.turbulence == "LES":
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
