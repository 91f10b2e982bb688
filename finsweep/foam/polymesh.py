"""Write one region of a grid as a polyMesh folder."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..mesh.faces import Faces, corner_offsets, inner_faces
from ..mesh.grid import REGIONS, TensorGrid
from .binary import as_list, header
from .templates import render


def write_region(
    target: Path,
    grid: TensorGrid,
    region: str,
    boundary: Mapping[str, Faces],
    roles: Mapping[str, str],
) -> None:
    """Write the polyMesh folder `target`. Cyclic patches are `left` and `right`, or `below` and `above`."""
    inside = grid.zone == REGIONS[region]
    number = (np.cumsum(inside) - 1).reshape(inside.shape)
    inner = inner_faces(grid, region)
    groups = [inner, *boundary.values()]
    shape = tuple(len(lines) for lines in grid.lines)
    offsets = corner_offsets(shape)
    nodes = np.concatenate(
        [np.ravel_multi_index(tuple(g.cell.T), shape)[:, None] + offsets[g.axis, g.high] for g in groups]
    )
    used = np.zeros(np.prod(shape), bool)
    used[nodes] = True
    places = np.nonzero(used.reshape(shape))
    points = np.stack([lines[index] for lines, index in zip(grid.lines, places, strict=True)], axis=1)
    starts = np.cumsum([len(group) for group in groups])
    table = [
        (name, roles[name], len(faces), start)
        for (name, faces), start in zip(boundary.items(), starts, strict=False)
    ]
    note = f"nPoints:{len(points)} nCells:{inside.sum()} nFaces:{len(nodes)} nInternalFaces:{len(inner)}"
    contents = {
        "points": header("vectorField", "points") + as_list(points),
        "faces": header("faceCompactList", "faces")
        + as_list(np.arange(len(nodes) + 1) * 4)
        + as_list((np.cumsum(used) - 1)[nodes].ravel()),
        "owner": header("labelList", "owner", note)
        + as_list(np.concatenate([number[tuple(group.cell.T)] for group in groups])),
        "neighbour": header("labelList", "neighbour", note) + as_list(number[tuple(inner.beyond().T)]),
        "boundary": render("constant/boundary", width=np.ptp(grid.y), depth=np.ptp(grid.z), patches=table),
    }
    target.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        (target / name).write_bytes(content)


def write_zone(target: Path, name: str, cells: NDArray[np.bool_]) -> None:
    """Give the polyMesh folder `target` one cell zone."""
    labels = as_list(np.flatnonzero(cells))
    zone = f"1\n(\n{name}\n{{\ntype cellZone;\ncellLabels List<label>".encode() + labels + b";\n}\n)\n"
    (target / "cellZones").write_bytes(header("regIOobject", "cellZones") + zone)
