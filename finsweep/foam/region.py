"""One region of a case on any polyhedral mesh: its patches' geometry, and its fields on them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..mesh.grading import Floats, Indices
from .reader import Entries, FoamFile


@dataclass(frozen=True)
class Patch:
    """One entry per face."""

    name: str
    cells: Indices
    centre: Floats
    normal: Floats  # of unit length, out of the region
    area: Floats
    distance: Floats  # from the cell's centre to the face, along the normal
    bounds: Floats  # the least and the greatest of its corners' coordinates, on the first axis


class Region:
    """The mesh in `constant/<name>/polyMesh` of a case, or of one processor's piece of it."""

    def __init__(self, case: Path, name: str) -> None:
        self.case, self.name, self._folder = case, name, case / "constant" / name / "polyMesh"
        self.boundary = FoamFile(self._folder / "boundary").named_entries()
        self._owner = FoamFile(self._folder / "owner").numbers("label")
        self._neighbour = FoamFile(self._folder / "neighbour").numbers("label")
        self.cells = int(max(self._owner.max(initial=-1), self._neighbour.max(initial=-1))) + 1
        self._patches: dict[str, Patch] = {}

    def field(self, iteration: int, name: str) -> "Field":
        return Field(self.case / str(iteration) / self.name / name, self.cells)

    def patch(self, name: str) -> Patch:
        if name not in self._patches:
            start, count = (int(self.boundary[name][key][0]) for key in ("startFace", "nFaces"))
            cells = self._owner[start : start + count]
            centre, vector = self._faces(np.arange(start, start + count))
            area = np.linalg.norm(vector, axis=1)
            normal = vector / area[:, None]
            distance = np.einsum("ij,ij->i", centre - self._cell_centres(cells), normal)
            points, starts, corners = self._outlines
            ring, firsts = (
                points[corners[starts[start] : starts[start + count]]],
                starts[start : start + count],
            )
            bounds = np.array(
                [end.reduceat(ring, firsts - starts[start]) for end in (np.minimum, np.maximum)]
            )
            self._patches[name] = Patch(name, cells, centre, normal, area, distance, bounds)
        return self._patches[name]

    @cached_property
    def _outlines(self) -> tuple[Floats, Indices, Indices]:
        points = FoamFile(self._folder / "points").numbers("vector")
        return points, *FoamFile(self._folder / "faces").faces()

    def _faces(self, faces: Indices) -> tuple[Floats, Floats]:
        """Centroids and area vectors, from the triangles between each edge and the mean of the corners."""
        points, starts, corners = self._outlines
        sizes = starts[faces + 1] - starts[faces]
        centre, vector = np.empty((2, len(faces), 3))
        for size in np.unique(sizes):
            alike = sizes == size
            ring = points[corners[starts[faces[alike], None] + np.arange(size)]]
            middle = ring.mean(axis=1, keepdims=True)
            ring = ring - middle
            after = np.roll(ring, -1, axis=1)
            triangles = np.cross(ring, after) / 2
            weights = np.linalg.norm(triangles, axis=2, keepdims=True)
            centre[alike] = middle[:, 0] + (weights * (ring + after)).sum(axis=1) / 3 / weights.sum(axis=1)
            vector[alike] = triangles.sum(axis=1)
        return centre, vector

    def _cell_centres(self, cells: Indices) -> Floats:
        """Centroids, from the pyramids between each face and the mean of the faces' centres."""
        distinct, which = np.unique(cells, return_inverse=True)
        place = np.full(self.cells, -1)
        place[distinct] = np.arange(len(distinct))
        sides = [place[side] for side in (self._owner, self._neighbour)]
        cell = np.concatenate([side[side >= 0] for side in sides])
        centre, vector = self._faces(np.concatenate([np.flatnonzero(side >= 0) for side in sides]))

        def mean(values: Floats, weights: Floats) -> Floats:
            sums = [np.bincount(cell, weights * part, len(distinct)) for part in values.T]
            return np.asarray(np.stack(sums, axis=1) / np.bincount(cell, weights, len(distinct))[:, None])

        apex = mean(centre, np.ones(len(cell)))[cell]
        volumes = np.abs(np.einsum("ij,ij->i", centre - apex, vector))
        return mean(0.75 * centre + 0.25 * apex, volumes)[which]


class Field:
    """A written field of `count` cells or inner faces. What it does not hold raises CaseError."""

    def __init__(self, path: Path, count: int) -> None:
        self._file, self._count = FoamFile(path), count
        self._entries = self._file.entries()
        self._shape = (3,) if "Vector" in self._file.kind else ()

    @cached_property
    def internal(self) -> Floats:
        return self._values(self._entries, "internalField", self._count)

    def stored(self, patch: str, count: int, key: str = "value") -> Floats:
        """An entry of a patch of `count` faces."""
        return self._values(self._condition(patch), key, count)

    def on(self, patch: Patch) -> Floats:
        """The faces' values. Where the solver writes none, they follow from the boundary condition."""
        condition, count = self._condition(patch.name), len(patch.area)
        kind = "".join(condition.get("type", ()))
        if "value" in condition or not count:
            return self.stored(patch.name, count)
        if kind == "noSlip":
            return np.zeros((count, 3))
        if kind == "zeroGradient":
            return self.internal[patch.cells]
        if kind == "fixedGradient" and not self._shape:
            return self.internal[patch.cells] + self.stored(patch.name, count, "gradient") * patch.distance
        self._file.refuse(f"its {kind} patch {patch.name} has no value")

    def normal_gradient(self, patch: Patch) -> Floats:
        """Along the outward normal, from the cell's centre to the face, as the solver takes it."""
        return np.asarray(((self.on(patch) - self.internal[patch.cells]).T / patch.distance).T)

    def _condition(self, patch: str) -> Entries:
        conditions = self._entries.get("boundaryField", {})
        # finsweep's own files name several patches at once, as "a|b".
        condition = next(
            (entries for key, entries in conditions.items() if patch in key.strip('"').split("|")), None
        )
        return condition if isinstance(condition, dict) else self._file.refuse(f"it has no patch {patch}")

    def _values(self, entries: Entries, key: str, count: int) -> Floats:
        shape, words = (count, *self._shape), entries.get(key, [""])
        if not count:
            return np.empty(shape)
        if isinstance(words[0], np.ndarray) and words[0].shape == shape:
            return words[0]
        numbers = [word for word in words[1:] if word not in ("(", ")")]
        if str(words[0]) != "uniform" or len(numbers) != np.prod(self._shape):
            self._file.refuse(f"it does not hold {count} values as `{key}`")
        return np.broadcast_to(np.array(numbers, float), shape)
