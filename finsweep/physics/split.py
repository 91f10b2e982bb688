"""Forced convection in two steps. With constant properties the flow needs no temperatures, and they are linear."""

from collections.abc import Sequence
from pathlib import Path

from ..domains import Domain
from ..foam.install import FLOW_SOLVER
from ..foam.region import Field
from ..foam.relaxation import Relaxation
from ..mesh.grading import Floats
from .convergence import Criteria, RunResult, judge_energy
from .fields import Fields
from .forced import Forced
from .history import Reading
from .monitors import FlowMonitors
from .physics import Monitoring


class Isothermal(Forced):
    """The flow alone, by SIMPLEC. The solver's pressure and flux are over the density."""

    solver, overlays, shown = FLOW_SOLVER, ("flow", "forced"), ("pressure_drop",)
    relaxation = Relaxation(pressure=1.0, velocity=0.9, turbulence=0.99)

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        self.regions, self.fields = {"fluid": ""}, ("U", "p", "phi", *self.turbulent)

    def monitors(self, pieces: Sequence[Path]) -> Monitoring:
        return FlowMonitors(self.domain, pieces)

    def read(self, time: Path, fields: Fields) -> Fields:
        cells, density = int(fields.grid.inside("fluid").sum()), self.design.flow.fluid.density
        found = {name: Field(time / name, cells).internal for name in ("U", "p", *self.turbulent)}
        flux = fields.flux_from(Field(time / "phi", len(fields.inner)))
        return fields | {**found, "p": density * found["p"], "flux": density * flux}

    def entries(self, fields: Fields) -> dict[str, Floats]:
        found, density = super().entries(fields), self.design.flow.fluid.density
        return found | {name: found[name] / density for name in ("p_rgh", "phi") if name in found}


class Energy(Forced):
    """The temperatures of fluid and solid, in a flow that is held as it is."""

    frozen_flow, shown = True, ()

    def read(self, time: Path, fields: Fields) -> Fields:
        return fields | {
            name: Field(time / region / "T", int(fields.grid.inside(region).sum())).internal
            for name, region in (("T", "fluid"), ("T_solid", "solid"))
        }

    def judge(self, readings: Sequence[Reading], criteria: Criteria) -> RunResult | None:
        last = readings[-1].iteration >= self.last_iteration
        return judge_energy(readings, self.design.flow.temperature, criteria.slack[0], last=last)
