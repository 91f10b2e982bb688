"""Rough needs of a case, for `finsweep check`, the order of jobs and a cluster's requests."""

import math

from ..design import Design
from ..domains import domain_of

SECONDS_PER_CELL_ITERATION = 1.6e-6  # on the machine of docs/performance.md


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
    return 4 + SECONDS_PER_CELL_ITERATION * domain_of(design).cells * iterations


def memory_mb(design: Design) -> int:
    return round(300 + 150 * design.solver.ranks + 2e-3 * domain_of(design).cells)


def meshing_memory_mb(design: Design) -> int:
    """For gmsh and meshio; reading the solved case back takes no more."""
    return round(400 + 1.5e-3 * domain_of(design).cells)
