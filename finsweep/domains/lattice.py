"""Where pins stand in a grid: the even mesh lines that their blocks fit, and the block's own sizes."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..design import Design
from ..mesh.grading import Floats
from ..mesh.pins import Block
from ..mesh.sizing import Sizes

STRETCH = 1.5  # of the cells between two rows, along the flow
LAYERED = 0.55  # at most, of the room between the pin and its box


def fin_centres(design: Design, row: int) -> Floats:
    """Across the flow. For one pitch, those within half a pitch of y = 0."""
    fins = design.fins
    if not design.is_whole:
        return np.unique(np.array([-1.0, 1.0]) * (row % 2) * fins.shift)[: 2 * bool(fins.height)]
    counts = fins.across(design.base.width)
    return np.asarray((np.arange(counts[row % 2]) - (counts[0] - 1) / 2) * fins.pitch + row % 2 * fins.shift)


@dataclass(frozen=True)
class Lattice:
    design: Design
    sizes: Sizes

    @cached_property
    def _sides(self) -> int:
        return max(2, 2 * round(self.sizes.quarter * self.design.mesh.refinement / 2))

    @cached_property
    def _per_pitch(self) -> int:
        """An even number, so that staggered rows and planes of symmetry lie on mesh lines."""
        fins = self.design.fins
        box = min(fins.pitch, fins.row_pitch, self.sizes.box * fins.thickness)
        return 2 * int(self._sides * fins.pitch / box / 2 + 1e-9)

    @property
    def cell(self) -> float:
        """The size of those between the blocks, at refinement 1."""
        return float(self.design.fins.pitch / self._per_pitch * self.design.mesh.refinement)

    @cached_property
    def block(self) -> Block:
        fins, sizes, refinement = self.design.fins, self.sizes, self.design.mesh.refinement
        diameter, width = fins.thickness, fins.pitch * self._sides / self._per_pitch
        length = width if fins.row_pitch > width * (1 + 0.6 / self._sides) else fins.row_pitch
        bare = Block(diameter, length, width, self._sides, 0, 0, (0, 0, 0))
        # The layers grow until their cells are about square.
        along, growth = math.pi * diameter / 4 / sizes.quarter, sizes.growth_y
        first = min(sizes.side, along / 2)
        layered = min(LAYERED * (min(length, width) / 2 - bare.radius), (1.2 * along - first) / (growth - 1))
        layers = math.log1p(max(layered, 0) * (growth - 1) / first) / math.log(growth)
        rest = 0.29 * (length + width) - bare.radius - layered
        cells = sizes.quarter / 8, layers + 0.3, rest / (along + self.cell) * 2
        rim, wall, outer = (max(1, round(each * refinement)) for each in cells)
        return Block(
            diameter, length, width, self._sides, layered, growth ** (1 / refinement), (rim, wall, outer)
        )

    @cached_property
    def places(self) -> Floats:
        fins = self.design.fins
        rows = [(fins.first_row + n * fins.row_pitch, fin_centres(self.design, n)) for n in range(fins.rows)]
        return np.array([(x, y) for x, across in rows for y in across])

    def along(self) -> Floats:
        """From the first row's cell to the last one's."""
        fins, half = self.design.fins, self.block.length / 2
        ends = (fins.first_row + np.arange(fins.rows)[:, None] * fins.row_pitch + [-half, half]).ravel()
        planes, lines = [fins.apron, *ends, fins.flow_length - fins.apron], [np.array([fins.apron])]
        for n, (a, b) in enumerate(pairwise(planes)):
            cells = (
                self._sides
                if n % 2
                else math.ceil((b - a) / (STRETCH * self.cell) * self.design.mesh.refinement - 0.2)
            )
            lines.append(np.linspace(a, b, 1 + max(cells, b - a > 1e-9 * half))[1:])
        return np.concatenate(lines)

    def across(self, *, halved: bool) -> Floats:
        """Over all the pins' cells, or those from y = 0."""
        fins = self.design.fins
        steps = (
            int(fins.across(self.design.base.width)[0] if self.design.is_whole else 1) * self._per_pitch // 2
        )
        return np.asarray(np.arange(0 if halved else -steps, steps + 1) * fins.pitch / self._per_pitch)
