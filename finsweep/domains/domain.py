"""What every domain tells the mesher, the templates, the solver and the table."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..errors import CaseError
from ..foam.relaxation import CALM, STEADY, Relaxation
from ..mesh.faces import Faces, patches
from ..mesh.grading import Floats, centres
from ..mesh.grid import FLUID, REGIONS, SAME_PLANE, Layers, TensorGrid

Role = Literal[
    "inlet", "opening", "slip", "wall", "coupled", "heated", "insulated", "cyclic", "symmetry", "empty"
]


class Domain(ABC):
    """The region solved for one design. Areas, like a case's stored figures, are for its whole width."""

    name: str
    roles: Mapping[str, Mapping[str, Role]]  # by region and patch
    share: float  # of that width, what is meshed: a half, behind a plane of symmetry
    frontal_area: float
    free_area: float
    wetted_area: float
    base_area: float
    direction = (1, 0, 0)  # of the flow at the inlet
    # The pressure drop is the drag on these over the frontal area. With none, it is the inlet's pressure.
    dragging: tuple[Role, ...] = ("coupled", "wall")
    slack = (1.0, 1.0, 1.0)  # widens the convergence criteria on heat, pressure and imbalance
    wander = (
        0.0,
        0.0,
    )  # the ranges of heat and pressure within which a wake that never settles may move them
    starts_halved = False  # whether a solve may start from the solution on half the width
    relaxations: tuple[Relaxation, ...] = (STEADY, CALM)  # for a warm start; each follows one that oscillates
    flush: Relaxation | None = None  # for the first iterations after a coarser grid

    def __init__(self, design: Design) -> None:
        self.design = design

    @property
    @abstractmethod
    def inlet_run(self) -> float:
        """The distance from the inlet to the fins."""

    @property
    def decay_run(self) -> float:
        """How much of that the inlet's turbulence decays over. Further upstream it is held."""
        return self.inlet_run

    def held(self, grid: TensorGrid) -> NDArray[np.bool_]:
        """Those cells, in the fluid's order."""
        down = self.direction[2] != 0
        ahead = centres(grid.z) - self.design.fins.height if down else -centres(grid.x)[:, None, None]
        return np.asarray(np.broadcast_to(ahead > self.decay_run, grid.zone.shape)[grid.zone == FLUID])

    @abstractmethod
    def lines(self, wall_scale: float) -> tuple[Floats, Floats, Floats]:
        """The mesh lines. `wall_scale` shrinks the first cells after y+ has proved too high."""

    @abstractmethod
    def layers(self, x: Floats, y: Floats, z: Floats) -> Layers: ...

    @abstractmethod
    def name_outer(self, region: str, axis: int, high: int, centres: Floats) -> Mapping[str, Any]:
        """The patches of the outer faces on one side of the cells with these centres, each with its mask."""

    @abstractmethod
    def volumes(self, grid: TensorGrid) -> Mapping[str, float]:
        """Each region's exact volume, from the design."""

    @abstractmethod
    def viewpoint(self, origin: float) -> tuple[float, float, float]:
        """Where the report's three slices cross, on a mesh from y = `origin`."""

    @abstractmethod
    def seeds(self, origin: float) -> Floats:
        """The points, just ahead of the fins, from which the report's streamlines start."""

    def images(self, low: float, high: float, origin: float) -> list[tuple[int, float]]:
        """The (sign, shift) of each copy, y -> sign y + shift, that a mesh from y = `origin` needs to fill
        `low` to `high`."""
        return [(1, 0.0), (-1, 0.0)][: round(1 / self.share)]

    def divisions(self, ranks: int) -> tuple[int, ...]:
        """Into how many parts MPI cuts each axis."""
        return ranks, 1, 1

    def folder_of(self, region: str) -> str:
        """Within `constant`, `system` and a written iteration. A domain of one region has none."""
        return region if len(self.roles) > 1 else ""

    def having(self, region: str, *roles: Role) -> list[str]:
        return [name for name, role in self.roles[region].items() if role in roles]

    def grid(self, wall_scale: float = 1.0) -> TensorGrid:
        lines = self.lines(wall_scale)
        plans, which = self.layers(*lines)
        return TensorGrid(*lines, np.stack(plans, axis=-1)[:, :, which])

    @cached_property
    def cells(self) -> int:
        """Counted without building the grid, so that an absurd size is refused at once."""
        plans, which = self.layers(*self.lines(1.0))
        return sum(int(np.count_nonzero(plan)) * int(np.sum(which == n)) for n, plan in enumerate(plans))

    def patches(self, grid: TensorGrid, region: str) -> dict[str, Faces]:
        return patches(grid, region, self.name_outer)

    def check(self, grid: TensorGrid) -> None:
        """Raise CaseError unless periodic sides pair face for face, and each region has its exact volume."""
        if self.having("fluid", "cyclic") and not np.array_equal(grid.zone[:, 0], grid.zone[:, -1]):
            raise CaseError("the faces of the two periodic sides do not pair up")
        fins = self.design.fins
        slack = 2 * SAME_PLANE * self.base_area * fins.height
        for region, exact in self.volumes(grid).items():
            meshed = grid.volume(REGIONS[region]) / self.share
            if abs(meshed - exact) > slack + 1e-7 * exact:
                raise CaseError(f"the mesh holds {meshed:.6g} m3 of {region}, and the design {exact:.6g} m3")
