"""Steady forced convection with constant properties."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..domains import Domain
from ..foam.install import SOLVER
from .monitors import Monitors
from .physics import Monitoring, Physics

TURBULENT_FIELDS = ("k", "omega", "nut", "alphat")


class Forced(Physics):
    solver, overlay = SOLVER, "forced"

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        fluid = (
            "U",
            "T",
            "p",
            "p_rgh",
            "phi",
            *TURBULENT_FIELDS * (self.design.solver.turbulence != "laminar"),
        )
        self.fields = ("solid/T", "solid/p", *(f"fluid/{name}" for name in fluid))

    def monitors(self, pieces: Sequence[Path]) -> Monitoring:
        return Monitors(self.domain, pieces)

    def cold_start(self) -> dict[str, Any]:
        flow, (k, omega) = self.design.flow, self._inlet_turbulence()
        velocity, hot = (
            "({} {} {})".format(*((flow.velocity or 0) * part or 0 for part in self.domain.direction)),
            self.design.base.temperature or flow.temperature,
        )
        return {
            **dict.fromkeys(("U", "U_inlet", "U_outlet"), velocity),
            **{"T": flow.temperature, "T_solid": hot, "T_wall": hot, "p_rgh": 0, "nut": 0, "alphat": 0},
            "gradient": (self.design.heat_flux or 0) / self.design.solid.conductivity,
            **{"k": k, "k_inlet": k, "omega": omega, "omega_inlet": omega},
        }

    def _inlet_turbulence(self) -> tuple[float, float]:
        """The k and omega that decay ahead of the fins to the study's intensity at the fins.

        The mixing length there is 0.07 of twice the gap. Without the allowance for decay, the answer would
        depend on the length of the run.
        """
        velocity = self.design.flow.velocity or 0.0
        beta, beta_star = 0.0828, 0.09  # SST's free-stream constants
        k = 1.5 * (max(self.design.flow.turbulence_intensity, 1e-4) * velocity) ** 2
        omega = math.sqrt(k) / (beta_star**0.25 * 0.07 * 2 * self.design.fins.gap)
        left = max(0.3, 1 - beta * omega * self.domain.decay_run / velocity)
        return k * left ** (-beta_star / beta), omega / left
