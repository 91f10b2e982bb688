"""Read gmsh's mesh back with meshio, and check its cells."""

from pathlib import Path

import meshio
import numpy as np
from numpy.typing import NDArray

from ..errors import CaseError
from .grading import Floats
from .grid import TensorGrid


def read_grid(path: Path, vtu: Path | None = None) -> TensorGrid:
    """The mesh as a grid. Anything but conformal, axis-aligned hexahedra is an error."""
    mesh = meshio.read(path, file_format="gmsh")
    if kinds := {block.type for block in mesh.cells} - {"hexahedron"}:
        raise CaseError(f"gmsh made cells that are not hexahedra: {', '.join(sorted(kinds))}")
    cells = np.concatenate([block.data for block in mesh.cells]).astype(np.int32)
    zones = np.concatenate(mesh.cell_data["gmsh:physical"]).astype(np.int8)
    lines, indices = zip(*(_distinct(mesh.points[:, axis]) for axis in range(3)), strict=True)

    shape = tuple(len(axis) for axis in lines)
    nodes = np.ravel_multi_index(indices, shape)
    if np.bincount(nodes).max() > 1:
        raise CaseError("the mesh is not conformal: two nodes share a place")
    corners = np.sort(nodes[cells], axis=1)
    box = np.ravel_multi_index(np.indices((2, 2, 2)).reshape(3, 8), shape)
    if not np.array_equal(corners - corners[:, :1], np.broadcast_to(box, corners.shape)):
        raise CaseError("gmsh made skewed or degenerate cells")
    zone = np.zeros([count - 1 for count in shape], np.int8)
    zone[np.unravel_index(corners[:, 0], shape)] = zones
    if np.count_nonzero(zone) != len(cells):
        raise CaseError("gmsh made cells that overlap")
    if vtu:
        points = np.stack([axis[index] for axis, index in zip(lines, indices, strict=True)], axis=1)
        export = meshio.Mesh(points.astype(np.float32), [("hexahedron", cells)], cell_data={"zone": [zones]})
        export.write(vtu, file_format="vtu", compression=None)  # compressing costs more than meshing
    return TensorGrid(lines[0], lines[1], lines[2], zone)


def _distinct(values: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The distinct coordinates, whatever their rounding errors, and each value's index among them."""
    ordered = np.sort(values)
    noise = 1e-10 * (ordered[-1] - ordered[0])
    lines = ordered[np.concatenate([[True], np.diff(ordered) > noise])]
    return lines, np.searchsorted(lines, values, side="right") - 1
