"""One interior pitch of fins, between periodic sides or planes of symmetry."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...design import Design
from ...mesh.grading import Floats
from ...mesh.grid import Grid, Layers
from ...mesh.sizing import Sizes, cell_sizes
from ..domain import Domain, Role
from . import grid

SHEDDING = 40  # the Reynolds number, on the fins' thickness, from which a laminar wake may shed


class Pitch(Domain):
    name = "pitch"

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        fins, halved = design.fins, design.solver.sides == "symmetry"
        side: Role = "symmetry" if halved else "cyclic"
        sides = {"left": side, "right": side}
        self.roles = {
            "fluid": {
                "inlet": "inlet",
                "outlet": "opening",
                "floor": "slip",
                "top": "slip",
                "shroud": "wall",
                "fluid_to_solid": "coupled",
                **sides,
            },
            "solid": {"underside": "heated", "insulated": "insulated", "solid_to_fluid": "coupled", **sides},
        }
        self.share = 0.5 if halved else 1.0
        self.frontal_area, self.free_area, self.wetted_area = (
            fins.frontal_area,
            fins.free_area,
            fins.wetted_area,
        )
        self.base_area = fins.pitch * fins.flow_length

        speed = (design.flow.velocity or 0.0) * fins.pitch / fins.gap
        wake = speed * fins.thickness / design.flow.fluid.kinematic_viscosity
        # Half a pitch would hide a wake that sheds. And OpenFOAM damps the cells on a symmetry plane, the
        # more the thinner they are: behind a foil-thin fin, half a pitch is slower to settle than the whole.
        calm = design.solver.turbulence != "laminar" or wake < SHEDDING
        # Pins nearly always shed, and a steady solver on the whole pitch would only swing.
        self.may_halve = fins.is_round or (fins.is_mirrored and calm and fins.thickness > fins.gap / 40)

    @property
    def inlet_run(self) -> float:
        return grid.run_lengths(self.design)[0]

    def sizes(self, wall_scale: float = 1.0) -> Sizes:
        return cell_sizes(self.design, wall_scale)

    def lines(self, sizes: Sizes) -> tuple[Floats, Floats, Floats]:
        given = self.design, sizes
        return grid.lines_along(*given), grid.lines_across(*given), grid.lines_up(*given)

    def layers(self, x: Floats, y: Floats, z: Floats) -> Layers:
        return grid.layers(self.design, x, y, z)

    def name_outer(self, region: str, axis: int, high: int, centres: Floats) -> Mapping[str, Any]:
        if axis == 1:
            return {("left", "right")[high]: True}
        if region == "solid":
            return {"underside" if (axis, high) == (2, 0) else "insulated": True}
        if (axis, high) != (2, 1):
            return {"floor" if axis == 2 else ("inlet", "outlet")[high]: True}
        over_base = np.abs(centres[:, 0] / self.design.fins.flow_length - 0.5) < 0.5
        walled = over_base & (self.design.flow.top == "wall")
        return {"top": ~walled, "shroud": walled}

    def volumes(self, grid: Grid) -> Mapping[str, float]:
        fins = self.design.fins
        solid = fins.volume(fins.rows, self.base_area, self.design.base.thickness)
        return {"solid": solid, "fluid": self.frontal_area * grid.extent[0] - fins.footprint * fins.height}

    def viewpoint(self, origin: float) -> tuple[float, float, float]:
        """Along the most open line between the rows, or the first row's channel if that line is narrow."""
        fins = self.design.fins
        in_sight = fins.gap - fins.thickness + fins.overlap > fins.gap / 2
        y = (fins.pitch + fins.shift * in_sight) / 2
        y = min(y, fins.pitch - y) if self.share < 1 else origin + (y - origin) % fins.pitch
        last_row = fins.flow_length - (fins.first_row if fins.is_round else fins.length / 10)
        return last_row, y, fins.height / 2

    def seeds(self, origin: float) -> Floats:
        fins = self.design.fins
        y = 0.4 * fins.pitch if self.share < 1 else origin + (0.4 * fins.pitch - origin) % fins.pitch
        x = -min(0.9 * self.inlet_run, fins.flow_length / 3)
        return np.array([(x, y, share * fins.duct_height) for share in (0.15, 0.5, 0.93)])
