"""One region's faces in OpenFOAM's order: the inner ones by owner, then patch by patch."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .grading import Floats, Indices, centres
from .grid import SOLID, VOID, Grid

BOTTOM, TOP = 4, 5  # a cell's sides 0 to 3 stand on the edges of its column
# From the region, axis and side of some outer faces, and their cells' centres: a mask for each patch.
Namer = Callable[[str, int, int, Floats], Mapping[str, Any]]


@dataclass(frozen=True)
class Faces:
    """Each face as a side of its owner."""

    grid: Grid
    column: Indices
    layer: Indices
    side: Indices

    def __len__(self) -> int:
        return len(self.side)

    def take(self, chosen: NDArray[Any]) -> "Faces":
        return Faces(self.grid, self.column[chosen], self.layer[chosen], self.side[chosen])

    def of(self, values: NDArray[Any]) -> NDArray[Any]:
        """The owners' entries in an array by column and layer."""
        return np.asarray(values[self.column, self.layer])

    def reversed(self) -> "Faces":
        """The same faces, as sides of the cells beyond them."""
        upright, neighbours = self.side < BOTTOM, self.grid.neighbours
        backs = (neighbours[neighbours] == np.arange(len(neighbours))[:, None, None]).argmax(axis=2)
        return Faces(
            self.grid,
            np.where(upright, neighbours[self.column, self.side % 4], self.column),
            self.layer + (self.side == TOP) - (self.side == BOTTOM),
            np.where(upright, backs[self.column, self.side % 4], BOTTOM + TOP - self.side),
        )

    def nodes(self) -> Indices:
        """Four a face, anticlockwise from outside. Faces on opposite sides start at the same corner."""
        (points, quads), levels = self.grid.plan, len(self.grid.z)
        start, end = quads * levels, np.roll(quads, -1, axis=1) * levels
        sides = np.stack([start, end, end + 1, start + 1], axis=2)
        backwards = points[start // levels, 0] > points[end // levels, 0]
        sides[backwards] = np.roll(sides[backwards], -1, axis=1)
        table = np.concatenate([sides, start[:, None, [0, 3, 2, 1]], start[:, None] + 1], axis=1)
        return np.asarray(table[self.column, self.side] + self.layer[:, None])

    def corners(self) -> Floats:
        point, level = np.divmod(self.nodes(), len(self.grid.z))
        return np.concatenate([self.grid.plan[0][point], self.grid.z[level, None]], axis=2)

    @property
    def bounds(self) -> Floats:
        """The least and the greatest of each face's coordinates, on the first axis."""
        corners = self.corners()
        return np.array([corners.min(axis=1), corners.max(axis=1)])

    @property
    def normal(self) -> Floats:
        flat = self.grid.edges[1][self.column, self.side % 4] * (self.side < BOTTOM)[:, None]
        return np.column_stack([flat, 1.0 * (self.side == TOP) - (self.side == BOTTOM)])

    @property
    def area(self) -> Floats:
        upright = self.grid.edges[2][self.column, self.side % 4] * np.diff(self.grid.z)[self.layer]
        return np.where(self.side < BOTTOM, upright, self.grid.areas[self.column])

    @property
    def centre(self) -> Floats:
        grid, upright = self.grid, self.side < BOTTOM
        flat = np.where(
            upright[:, None], grid.edges[0][self.column, self.side % 4], grid.centres[self.column]
        )
        height = np.where(upright, centres(grid.z)[self.layer], grid.z[self.layer + (self.side == TOP)])
        return np.column_stack([flat, height])

    @property
    def cell_centre(self) -> Floats:
        return np.column_stack([self.grid.centres[self.column], centres(self.grid.z)[self.layer]])

    @property
    def distance(self) -> Floats:
        """From the owner's centre, along the normal."""
        return np.asarray(((self.centre - self.cell_centre) * self.normal).sum(axis=1))


def inner_faces(grid: Grid, region: str) -> Faces:
    inside, order = grid.inside(region), np.argsort(grid.neighbours, axis=1)
    joined = np.zeros((*inside.shape, 5), bool)  # the top, then the sides as their neighbours' numbers rise
    joined[:, :-1, 0] = inside[:, :-1] & inside[:, 1:]
    for rank, beyond in enumerate(np.take_along_axis(grid.neighbours, order, axis=1).T, 1):
        joined[:, :, rank] = inside & inside[beyond] & (beyond > np.arange(len(beyond)))[:, None]
    column, layer, place = np.nonzero(joined)
    return Faces(grid, column, layer, np.column_stack([np.full(len(order), TOP), order])[column, place])


def _facing(grid: Grid, region: str, zone: int) -> Faces:
    padded = np.pad(grid.columns, ((0, 1), (1, 1)), constant_values=VOID)
    beyond = [*(padded[column, 1:-1] for column in grid.neighbours.T), padded[:-1, :-2], padded[:-1, 2:]]
    return Faces(grid, *np.nonzero((np.stack(beyond, axis=2) == zone) & grid.inside(region)[..., None]))


def wetted_faces(grid: Grid) -> Faces:
    """As sides of the fluid's cells."""
    return _facing(grid, "fluid", SOLID)


def patches(grid: Grid, region: str, name_outer: Namer) -> dict[str, Faces]:
    """A region's boundary faces by patch. Opposite patches, such as the sides, list theirs in one order."""
    outer = _facing(grid, region, VOID)
    outer = outer.take(np.argsort(np.round(outer.centre[:, 0] / grid.extent[0], 11), kind="stable"))
    normal, places = outer.normal, outer.cell_centre
    chosen: dict[str, NDArray[np.bool_]] = {}
    for axis, high in np.ndindex(3, 2):
        facing = np.flatnonzero(normal[:, axis] * (2 * high - 1) > 0.9)
        for name, mask in name_outer(region, axis, high, places[facing]).items():
            chosen.setdefault(name, np.zeros(len(outer), bool))[facing] |= mask
    found = {name: outer.take(mask) for name, mask in chosen.items()}
    wetted = wetted_faces(grid)
    found |= {"fluid_to_solid": wetted} if region == "fluid" else {"solid_to_fluid": wetted.reversed()}
    return {name: found[name] for name in sorted(found) if len(found[name])}
