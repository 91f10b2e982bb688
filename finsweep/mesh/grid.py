"""A tensor-product grid of fluid and solid cells."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .grading import Floats

VOID, FLUID, SOLID = 0, 1, 2
REGIONS = {"fluid": FLUID, "solid": SOLID}
SAME_PLANE = 1e-5  # of the pitch: walls nearer than this share a mesh line
# Plan views of the zones, and which of them each layer of cells has.
Layers = tuple[list[NDArray[np.int8]], NDArray[np.intp]]


@dataclass(frozen=True)
class TensorGrid:
    """A tensor-product grid. Cells are numbered with z fastest and x slowest, region by region."""

    x: Floats
    y: Floats
    z: Floats
    zone: NDArray[np.int8]

    @property
    def lines(self) -> tuple[Floats, Floats, Floats]:
        return self.x, self.y, self.z

    @property
    def cells(self) -> int:
        return int(np.count_nonzero(self.zone))

    def volume(self, zone: int) -> float:
        return float(np.einsum("i,j,k,ijk", *map(np.diff, self.lines), self.zone == zone))

    def save(self, path: Path) -> None:
        np.savez_compressed(path, x=self.x, y=self.y, z=self.z, zone=self.zone)

    @classmethod
    def load(cls, path: Path) -> "TensorGrid":
        with np.load(path) as data:
            return cls(data["x"], data["y"], data["z"], data["zone"])
