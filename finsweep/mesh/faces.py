"""One region's faces in OpenFOAM's order: the inner ones by owner, then patch by patch."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .grading import Floats, Indices, centres
from .grid import FLUID, REGIONS, SOLID, VOID, TensorGrid

# From the region, axis and side of some outer faces, and their cells' centres: a mask for each patch.
Namer = Callable[[str, int, int, Floats], Mapping[str, Any]]


@dataclass(frozen=True)
class Faces:
    """Each face as the (i, j, k) of its owner, the axis of its normal, and 1 on the cell's high side."""

    cell: Indices
    axis: Indices
    high: Indices

    def __len__(self) -> int:
        return len(self.axis)

    def of(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """The owners' entries in an array shaped as the grid."""
        owned: NDArray[np.float64] = values[tuple(self.cell.T)]
        return owned

    def beyond(self) -> Indices:
        """The (i, j, k) of the cells on the other side."""
        return self.cell + np.eye(3, dtype=np.intp)[self.axis] * (2 * self.high - 1)[:, None]


def corner_offsets(shape: tuple[int, ...]) -> Indices:
    """By axis and side, the four nodes of a face from its cell's lowest node, with the normal outward."""
    stride = (shape[1] * shape[2], shape[2], 1)
    offsets = np.zeros((3, 2, 4), np.intp)
    for axis in range(3):
        u, v = stride[(axis + 1) % 3], stride[(axis + 2) % 3]
        offsets[axis] = [0, v, u + v, u], np.array([0, u, u + v, v]) + stride[axis]
    return offsets


def inner_faces(grid: TensorGrid, region: str) -> Faces:
    inside = grid.zone == REGIONS[region]
    joined = np.zeros((*inside.shape, 3), bool)  # z, y, x: the order in which neighbours' numbers rise
    joined[:, :, :-1, 0] = inside[:, :, :-1] & inside[:, :, 1:]
    joined[:, :-1, :, 1] = inside[:, :-1] & inside[:, 1:]
    joined[:-1, :, :, 2] = inside[:-1] & inside[1:]
    found = np.argwhere(joined)
    return Faces(found[:, :3], 2 - found[:, 3], np.ones(len(found), np.intp))


def patches(grid: TensorGrid, region: str, name_outer: Namer) -> dict[str, Faces]:
    """A region's boundary faces by patch. Opposite patches, such as the sides, list theirs in one order."""
    own = REGIONS[region]
    padded = np.pad(grid.zone, 1, constant_values=VOID)
    found: dict[str, list[Indices]] = {}

    def add(name: str, cells: Indices, axis: int, high: int) -> None:
        if len(cells):
            found.setdefault(name, []).append(
                np.column_stack([cells, np.tile([axis, high], (len(cells), 1))])
            )

    for axis in range(3):
        for high in (0, 1) if own == FLUID else (1, 0):
            beyond = np.roll(padded, 1 - 2 * high, axis)[1:-1, 1:-1, 1:-1]
            touching = np.argwhere((grid.zone == own) & (beyond == FLUID + SOLID - own))
            add("fluid_to_solid" if own == FLUID else "solid_to_fluid", touching, axis, high)
            outer = np.argwhere((grid.zone == own) & (beyond == VOID))
            places = np.column_stack(
                [centres(lines)[at] for lines, at in zip(grid.lines, outer.T, strict=True)]
            )
            for name, chosen in name_outer(region, axis, high, places).items():
                add(name, outer[np.broadcast_to(chosen, len(outer))], axis, high)
    joined = {name: np.concatenate(parts) for name, parts in sorted(found.items())}
    return {name: Faces(rows[:, :3], rows[:, 3], rows[:, 4]) for name, rows in joined.items()}
