"""Write one region of a grid as a polyMesh folder."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..mesh.faces import Faces, inner_faces
from ..mesh.grid import Grid
from .binary import as_list, header
from .templates import render


def write_region(
    target: Path,
    grid: Grid,
    region: str,
    boundary: Mapping[str, Faces],
    roles: Mapping[str, str],
) -> None:
    """Write the polyMesh folder `target`. Cyclic patches are `left` and `right`, or `below` and `above`."""
    inside = grid.inside(region)
    number = (np.cumsum(inside) - 1).reshape(inside.shape)
    inner = inner_faces(grid, region)
    groups = [inner, *boundary.values()]
    nodes = np.concatenate([group.nodes() for group in groups])
    used = np.zeros(len(grid.plan[0]) * len(grid.z), bool)
    used[nodes] = True
    point, level = np.divmod(np.flatnonzero(used), len(grid.z))
    points = np.column_stack([grid.plan[0][point], grid.z[level]])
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
        + as_list(np.concatenate([group.of(number) for group in groups])),
        "neighbour": header("labelList", "neighbour", note) + as_list(inner.reversed().of(number)),
        "boundary": render("constant/boundary", width=grid.extent[1], depth=grid.extent[2], patches=table),
    }
    target.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        (target / name).write_bytes(content)


def write_zone(target: Path, name: str, cells: NDArray[np.bool_]) -> None:
    """Give the polyMesh folder `target` one cell zone."""
    labels = as_list(np.flatnonzero(cells))
    zone = f"1\n(\n{name}\n{{\ntype cellZone;\ncellLabels List<label>".encode() + labels + b";\n}\n)\n"
    (target / "cellZones").write_bytes(header("regIOobject", "cellZones") + zone)
