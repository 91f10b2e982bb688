"""The flow and the conjugate temperatures, each solved by itself.

With constant properties a forced flow needs no temperatures, so cases can share it. And round pins are always
solved so, because Debian's chtMultiRegionSimpleFoam can't move a fluid through cells that are not aligned
with the axes: its `fvc::reconstruct` gives velocities a thousand times too large there.
"""

from collections.abc import Sequence
from pathlib import Path

from ..domains import Domain
from ..foam.install import BUOYANT_FLOW_SOLVER, FLOW_SOLVER
from ..foam.region import Field
from ..foam.relaxation import Relaxation
from ..mesh.grading import Floats
from .buoyant import Buoyant
from .convergence import Criteria, RunResult, judge_energy
from .fields import Fields
from .forced import Forced
from .history import Reading
from .monitors import FlowMonitors, WarmFlowMonitors
from .physics import Monitoring


class Isothermal(Forced):
    """The flow alone, by SIMPLEC."""

    solver, overlays, shown = FLOW_SOLVER, ("flow", "forced"), ("pressure_drop",)
    relaxation = Relaxation(pressure=1.0, velocity=0.9, turbulence=0.99)
    is_kinematic = True
    slack = (2.0, 1.5, 1.0)  # the friction velocity swings more than the heat rate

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


class BuoyantFlow(Buoyant):
    """The fluid alone, beside walls at given temperatures. The solver's p is over the still fluid's."""

    solver, overlays, shown = BUOYANT_FLOW_SOLVER, ("buoyant-flow", "buoyant", "forced"), ()
    relaxation = Relaxation(pressure=1.0, velocity=0.85, turbulence=0.9, enthalpy=0.97)

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        self.regions, self.fields = {"fluid": ""}, ("U", "T", "p", "phi")

    def monitors(self, pieces: Sequence[Path]) -> Monitoring:
        return WarmFlowMonitors(self.domain, pieces, self.fluid_at)

    def _lightness(self, fields: Fields, temperature: Floats) -> Floats:
        """What p_rgh exceeds that pressure by."""
        places = fields.grid.cell_centres("fluid")
        return self.weight(self.design.flow.temperature, places) - self.weight(temperature, places)

    def read(self, time: Path, fields: Fields) -> Fields:
        found = {name: Field(time / name, int(fields.grid.inside("fluid").sum())).internal for name in "UTp"}
        found["p"] = found["p"] + self._lightness(fields, found["T"])
        return fields | {**found, "flux": fields.flux_from(Field(time / "phi", len(fields.inner)))}

    def entries(self, fields: Fields) -> dict[str, Floats]:
        found = super().entries(fields)
        return found | {"p": found["p_rgh"] - self._lightness(fields, found["T"])}


class BuoyantEnergy(Buoyant):
    frozen_flow, relaxation = True, Energy.relaxation

    def judge(self, readings: Sequence[Reading], criteria: Criteria) -> RunResult | None:
        last = readings[-1].iteration >= self.last_iteration
        return judge_energy(readings, self.design.flow.temperature, criteria.slack[0], last=last)


def in_turn(domain: Domain) -> tuple[Forced, Forced]:
    """The flow's physics, and then the temperatures'."""
    if domain.design.flow.natural:
        return BuoyantFlow(domain), BuoyantEnergy(domain)
    return Isothermal(domain), Energy(domain)
