"""A heat sink on an adiabatic wall in still, open fluid: all of it, or one pitch of an endless row."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ..design import Design
from ..design.installed import open_pitch_area
from ..mesh.grading import Floats
from ..mesh.grid import Grid
from ..mesh.sizing import Sizes, still_sizes
from .domain import Role
from .whole import Whole

UPWARD = {None: (1, 0, 0), "up": (0, 0, 1), "down": (0, 0, -1)}  # by flow.orientation


class StillAir(Whole):
    # The far field never settles, and keeps the heat that leaves through it wandering.
    slack, wander = (3.0, 1.0, 5.0), (0.008, 1.0, 0.25)

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.direction, self.dragging, self._walled = UPWARD[design.flow.orientation], (), False
        self._sides = {0: "centre"} if self.share < 1 else {}
        if not design.is_whole:
            self.name, self._sides = "pitch", {0: "left", 1: "right"}
            self.wetted_area = open_pitch_area(design.fins, design.base.thickness)
            self.base_area = design.fins.pitch * design.fins.flow_length
        planes: dict[str, Role] = dict.fromkeys(self._sides.values(), "symmetry")
        self.roles = {
            "fluid": {"outlet": "opening", "wall": "wall", "fluid_to_solid": "coupled", **planes},
            "solid": {"underside": "heated", "solid_to_fluid": "coupled", **planes},
        }

    @property
    def decay_run(self) -> float:
        return self.inlet_run

    def sizes(self, wall_scale: float = 1.0) -> Sizes:
        return still_sizes(self.design, wall_scale)

    def name_outer(self, region: str, axis: int, high: int, centres: Floats) -> Mapping[str, Any]:
        if axis == 1 and high in self._sides:
            return {self._sides[high]: True}
        return {"underside" if region == "solid" else "wall" if (axis, high) == (2, 0) else "outlet": True}

    def volumes(self, grid: Grid) -> Mapping[str, float]:
        fins = self.design.fins
        count = fins.count_on(self.design.base.width) if self.design.is_whole else fins.rows
        solid = fins.volume(count, self.base_area, self.design.base.thickness)
        return {"solid": solid, "fluid": float(grid.extent.prod()) / self.share - solid}

    def viewpoint(self, origin: float) -> tuple[float, float, float]:
        fins = self.design.fins
        x, y, z = super().viewpoint(origin)
        middle = fins.first_row + (fins.rows - 1) // 2 * fins.row_pitch
        x = middle if self.design.flow.orientation and not self.design.sources else x
        return x, y if self.design.is_whole else (fins.pitch - fins.shift) / 2, z or self.sizes().floor

    def seeds(self, origin: float) -> Floats:
        """Round the heat sink, where the fluid is drawn in."""
        fins, length = self.design.fins, self.design.fins.flow_length
        half = (self.design.base.width or 0.0) / 2 if self.design.is_whole else 0.45 * fins.pitch
        across, height = half * np.linspace(-0.9, 0.9, 8), max(fins.height, length / 20)
        ends = [-0.15 * length, 1.15 * length][: 1 + bool(self.design.flow.orientation)]
        if self.design.flow.orientation == "down":
            return np.array(list(product(length * np.array([0.3, 0.7]), across, [height + length / 4])))
        return np.array(list(product(ends, across, height * np.array([0.4, 1.0]))))
