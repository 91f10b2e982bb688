"""Write a grid as the two regions' polyMesh folders."""

from pathlib import Path

import numpy as np

from ..design import Design
from ..mesh.grid import REGIONS, Grid
from .binary import as_list, header
from .faces import corner_offsets, inner_faces, patches
from .templates import render


def write_polymesh(grid: Grid, design: Design, folder: Path) -> None:
    for region in REGIONS:
        target = folder / "constant" / region / "polyMesh"
        target.mkdir(parents=True, exist_ok=True)
        for name, content in _files(grid, design, region).items():
            (target / name).write_bytes(content)
    grid.save(folder / "constant" / "grid.npz")


def _files(grid: Grid, design: Design, region: str) -> dict[str, bytes]:
    inside = grid.zone == REGIONS[region]
    number = (np.cumsum(inside) - 1).reshape(inside.shape)
    inner, boundary = inner_faces(grid, region), patches(grid, region, design)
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
        (name, len(faces), start) for (name, faces), start in zip(boundary.items(), starts, strict=False)
    ]
    note = f"nPoints:{len(points)} nCells:{inside.sum()} nFaces:{len(nodes)} nInternalFaces:{len(inner)}"
    return {
        "points": header("vectorField", "points") + as_list(points),
        "faces": header("faceCompactList", "faces")
        + as_list(np.arange(len(nodes) + 1) * 4)
        + as_list((np.cumsum(used) - 1)[nodes].ravel()),
        "owner": header("labelList", "owner", note)
        + as_list(np.concatenate([number[tuple(group.cell.T)] for group in groups])),
        "neighbour": header("labelList", "neighbour", note) + as_list(number[tuple(inner.beyond().T)]),
        "boundary": render("constant/boundary", design=design, patches=table),
    }
