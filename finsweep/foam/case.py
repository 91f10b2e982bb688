"""Fill the templates for one design."""

import math
from dataclasses import dataclass
from pathlib import Path

from ..design import Design
from ..mesh.grid import REGIONS, cell_count
from ..mesh.sizing import run_lengths
from .templates import names, render

SAMPLE_INTERVAL = 5
COARSENING = 150  # cells of the mesh to each one of the pressure's coarsest multigrid level
TURBULENT_FIELDS = ("k", "omega", "nut", "alphat")


@dataclass(frozen=True)
class Controls:
    """Relaxation factors, and whether to use the tuned linear solvers."""

    pressure: float
    velocity: float
    enthalpy: float
    turbulence: float
    tuned: bool
    clipped: bool = False  # bounds the temperature, so only for a leg that gives a start


PLAIN = Controls(0.3, 0.7, 0.9, 0.7, tuned=False)
STEADY = Controls(0.2, 0.7, 1.0, 0.9, tuned=True)
# For warm starts. Turbulence that lags behind the flow keeps separation bubbles pulsing, so k and omega
# are hardly relaxed. Wakes that have no plane of symmetry start to flap from a velocity factor of 0.8.
BOLD = Controls(0.3, 0.8, 1.0, 0.99, tuned=True)
BOLD_ASYMMETRIC = Controls(0.4, 0.7, 1.0, 0.99, tuned=True)
# For many staggered rows. Relaxation is a step in pseudo-time, and a disturbance must pass all the rows.
# In-line rows oscillate with it, and settle quickly without.
LONG = Controls(0.07, 0.95, 1.0, 0.99, tuned=True)
# The same for other offsets, but only to sweep the start's errors out: their wakes go on flapping with it.
FLUSH = Controls(0.2, 0.87, 1.0, 0.99, tuned=True)
# For slender fins, whose wakes lie in flat cells that an ordinary relaxation all but freezes.
SWIFT = Controls(0.1, 0.9, 1.0, 0.9, tuned=True)
# For an oscillation that outlasts those, and may be the iteration's rather than the flow's.
CALM = Controls(0.3, 0.5, 1.0, 0.9, tuned=True)
SAFE = Controls(0.2, 0.5, 0.99, 0.7, tuned=True)


def inlet_turbulence(design: Design) -> tuple[float, float]:
    """The k and omega that decay along the inlet run to the study's intensity at the fins.

    The mixing length there is 0.07 of twice the gap. Without the allowance for decay, the answer would
    depend on the length of the run.
    """
    velocity = design.flow.velocity or 0.0
    beta, beta_star = 0.0828, 0.09  # SST's free-stream constants
    k = 1.5 * (max(design.flow.turbulence_intensity, 1e-4) * velocity) ** 2
    omega = math.sqrt(k) / (beta_star**0.25 * 0.07 * 2 * design.fins.gap)
    left = max(0.3, 1 - beta * omega * run_lengths(design)[0] / velocity)
    return k * left ** (-beta_star / beta), omega / left


def write_settings(design: Design, folder: Path, controls: Controls, last_iteration: int) -> None:
    """The `system` and `constant` dictionaries."""
    cells = cell_count(design) // design.solver.ranks
    values = {
        "design": design,
        "fluid": design.flow.fluid,
        "turbulent": design.solver.turbulence != "laminar",
        "controls": controls,
        "coarsest_cells": max(10, cells // COARSENING),
        "last_iteration": last_iteration,
        "sample_interval": SAMPLE_INTERVAL,
    }
    for name in (*names("system"), *names("constant")):
        if name != "constant/boundary":
            _write(folder / name, render(name, **values))
    for region in REGIONS:
        _write(folder / "system" / region / "decomposeParDict", render("system/decomposeParDict", **values))
    (folder / "case.foam").touch()


def write_start(design: Design, folder: Path, fields: dict[str, str] | None = None) -> None:
    """The `0` folder: uniform for a cold start, or with the given fields."""
    k, omega = inlet_turbulence(design)
    hot = design.base.temperature or design.flow.temperature
    uniform = {"U": f"({design.flow.velocity} 0 0)", "T": design.flow.temperature, "T_solid": hot}
    uniform |= {
        "U_outlet": uniform["U"],
        "T_wall": hot,
        "p_rgh": 0,
        "k": k,
        "omega": omega,
        "nut": 0,
        "alphat": 0,
    }
    start = {name: f"uniform {value}" for name, value in uniform.items()} | (fields or {})
    unused = {*(TURBULENT_FIELDS if design.solver.turbulence == "laminar" else ()), *({"phi"} - set(start))}
    sides = "cyclic" if design.solver.sides == "periodic" else "symmetryPlane"
    values = {"design": design, "start": start, "sides": sides, "inlet_k": k, "inlet_omega": omega}
    for name in names("0"):
        if Path(name).name in unused:
            (folder / name).unlink(missing_ok=True)
        else:
            _write(folder / name, render(name, warm=bool(fields), **values))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
