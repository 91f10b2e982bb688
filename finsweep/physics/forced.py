"""Steady forced convection with constant properties."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..domains import Domain
from ..foam.install import SOLVER
from ..foam.region import Field
from ..foam.relaxation import Relaxation
from ..mesh.grading import Floats
from .fields import TURBULENT, Fields
from .heating import source_flux
from .monitors import Monitors
from .physics import Monitoring, Physics

TURBULENT_PRANDTL = 0.85


class Forced(Physics):
    """The flow and the temperatures together."""

    solver = SOLVER
    overlays: tuple[str, ...] = ("forced",)
    relaxation = Relaxation(pressure=0.3, velocity=0.7, turbulence=0.9)
    shown: tuple[str, ...] = ("heat_rate", "pressure_drop")
    frozen_flow = False

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        self.regions = {"fluid": "fluid", "solid": "solid"}
        self.turbulent = TURBULENT * (self.design.solver.turbulence != "laminar")
        fluid = ("U", "T", "p", "p_rgh", "phi", *self.turbulent, *["alphat"] * bool(self.turbulent))
        self.fields = ("solid/T", "solid/p", *(f"fluid/{name}" for name in fluid))

    def monitors(self, pieces: Sequence[Path]) -> Monitoring:
        return Monitors(self.domain, pieces, self.fluid_at)

    def read(self, time: Path, fields: Fields) -> Fields:
        cells = {region: int(fields.grid.inside(region).sum()) for region in self.regions}
        files = {"p": "p_rgh"} | {name: name for name in ("U", "T", *self.turbulent)}
        found = {name: Field(time / "fluid" / file, cells["fluid"]).internal for name, file in files.items()}
        return fields | {
            **found,
            "T_solid": Field(time / "solid/T", cells["solid"]).internal,
            "flux": fields.flux_from(Field(time / "fluid/phi", len(fields.inner))),
        }

    def entries(self, fields: Fields) -> dict[str, Floats]:
        names = {"p": "p_rgh", "flux": "phi"}
        found = {names.get(name, name): values for name, values in fields.values.items()}
        if "U" in found:
            found["U_outlet"] = fields.patches["outlet"].of(fields.box("U"))
        if "nut" in found:
            found["alphat"] = found["nut"] * self.design.flow.fluid.density / TURBULENT_PRANDTL
        if self.design.sources:
            underside = self.domain.patches(fields.grid, "solid")["underside"]
            found["gradient"] = source_flux(self.design.sources, underside) / self.design.solid.conductivity
        if "T" in found:
            found["T_wall"] = self.wall_temperature(fields)
        return found

    def wall_temperature(self, fields: Fields, radiated: Floats | float = 0.0) -> Floats:
        """At which the solid's cells give each wetted face what the fluid's take, and what it radiates."""
        wet = fields.patches["fluid_to_solid"]
        dry = wet.reversed()
        fluid, solid = wet.of(fields.box("T")), dry.of(fields.box("T_solid"))
        outward, inward = (
            self.fluid_at(solid).conductivity / wet.distance,
            self.design.solid.conductivity / dry.distance,
        )
        return np.asarray((outward * fluid + inward * solid - radiated) / (outward + inward))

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
        velocity = self.design.flow.velocity or 1.0  # still air is laminar, and has no use for them
        beta, beta_star = 0.0828, 0.09  # SST's free-stream constants
        k = 1.5 * (max(self.design.flow.turbulence_intensity, 1e-4) * velocity) ** 2
        omega = math.sqrt(k) / (beta_star**0.25 * 0.07 * 2 * self.design.fins.gap)
        left = max(0.3, 1 - beta * omega * self.domain.decay_run / velocity)
        return k * left ** (-beta_star / beta), omega / left
