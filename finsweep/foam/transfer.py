"""Start fields for one grid from the solution on another: coarser, half as wide, or at another speed."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..mesh.grading import Floats, centres
from ..mesh.grid import FLUID, SOLID, Grid
from .binary import as_field
from .case import TURBULENT_FIELDS
from .faces import inner_faces, patches
from .region import Field

# The power of the velocity with which each field scales.
_SPEED_POWER = {"U": 1, "p_rgh": 2, "k": 2, "omega": 0, "nut": 1, "alphat": 1}


def start_fields(solved: Path, source: Design, design: Design, grid: Grid) -> dict[str, str]:
    """`solved` is a time folder of the design `source`."""
    old = Grid.load(solved.parent / "constant" / "grid.npz")
    mirror = source.solver.sides == "symmetry"
    weights = _weights(old, grid, design.fins.pitch, mirror)
    faster = (design.flow.velocity or 1.0) / (source.flow.velocity or 1.0)
    fluid = old.zone == FLUID

    def read(name: str, region: str, where: NDArray[np.bool_]) -> Floats:
        return Field(solved / region / name, int(where.sum())).internal

    def carry(values: Floats, known: NDArray[np.bool_]) -> Floats:
        """Interpolate between the cells that have a value."""
        box = np.zeros(old.zone.shape)
        box[known] = values
        return _apply(weights, box) / np.maximum(_apply(weights, known.astype(float)), 1e-300)

    velocity = np.stack([carry(part, fluid) for part in read("U", "fluid", fluid).T], axis=-1)
    if mirror:
        velocity[..., 1] *= np.where(centres(grid.y) % design.fins.pitch > design.fins.pitch / 2, -1, 1)[
            :, None
        ]
    boxes = {"U": velocity, "p_rgh": carry(read("p_rgh", "fluid", fluid), fluid)}
    for name in TURBULENT_FIELDS if design.solver.turbulence != "laminar" else ():
        boxes[name] = np.exp(carry(np.log(np.maximum(read(name, "fluid", fluid), 1e-30)), fluid))
    boxes = {name: box * faster ** _SPEED_POWER[name] for name, box in boxes.items()}
    boxes["T"] = carry(read("T", "fluid", fluid), fluid)
    solid = carry(read("T", "solid", old.zone == SOLID), old.zone == SOLID)

    fields = {name: box[grid.zone == FLUID] for name, box in boxes.items()}
    edges = patches(grid, "fluid", design)
    fields["T_solid"] = solid[grid.zone == SOLID]
    fields["T_wall"] = solid[tuple(edges["fluid_to_solid"].beyond().T)]
    fields["U_outlet"] = edges["outlet"].of(boxes["U"])
    if mirror and faster == 1 and _is_doubled(old, grid):
        fields |= _mirrored_flux(solved, old, source, grid, design)
    return {name: as_field(values) for name, values in fields.items()}


def _weights(old: Grid, new: Grid, pitch: float, mirror: bool) -> list[Floats]:
    """For each axis, where the new cells' centres lie among the old ones, as a fractional index."""
    points = [centres(lines) for lines in new.lines]
    across = (points[1] - old.y[0]) % pitch
    points[1] = old.y[0] + (np.minimum(across, pitch - across) if mirror else across)
    return [
        np.interp(at, centres(lines), np.arange(len(lines) - 1.0))
        for at, lines in zip(points, old.lines, strict=True)
    ]


def _apply(weights: list[Floats], box: Floats) -> Floats:
    for axis, index in enumerate(weights):
        share = np.expand_dims(index % 1, [other for other in range(3) if other != axis])
        low, high = (box.take(side(index).astype(int), axis) for side in (np.floor, np.ceil))
        box = low * (1 - share) + high * share
    return box


def _is_doubled(half: Grid, whole: Grid) -> bool:
    """Whether `whole` is `half` and its mirror image, starting from either plane of symmetry."""
    widths = np.diff(half.y)[:: -1 if _starts_midway(half, whole) else 1]
    doubled = whole.y[0] + np.cumsum([0, *widths, *widths[::-1]])
    on_plane = abs(whole.y[0]) < 1e-9 * half.y[-1] or _starts_midway(half, whole)
    pairs = zip((half.x, doubled, half.z), whole.lines, strict=True)
    same = all(len(a) == len(b) and np.allclose(a, b, rtol=0, atol=1e-9 * half.y[-1]) for a, b in pairs)
    return on_plane and same


def _starts_midway(half: Grid, whole: Grid) -> bool:
    return bool(abs(whole.y[0] / half.y[-1] - 1) < 1e-9)


def _mirrored_flux(
    solved: Path, half: Grid, source: Design, whole: Grid, design: Design
) -> dict[str, Floats]:
    """The face fluxes too, so that the mirrored solution starts undisturbed."""
    inner = inner_faces(half, "fluid")
    phi = Field(solved / "fluid" / "phi", len(inner))
    flux = np.zeros((*half.zone.shape, 3))  # through each cell's high faces
    flux[(*inner.cell.T, inner.axis)] = phi.internal
    image = flux[:, ::-1].copy()
    image[..., 1] = -np.roll(image[..., 1], -1, axis=1)
    inner, order = inner_faces(whole, "fluid"), -1 if _starts_midway(half, whole) else 1
    fields = {"phi": np.concatenate([flux, image][::order], axis=1)[(*inner.cell.T, inner.axis)]}
    old, new = patches(half, "fluid", source), patches(whole, "fluid", design)
    for name in ("inlet", "outlet"):
        box = np.zeros(half.zone.shape)
        box[tuple(old[name].cell.T)] = phi.stored(name, len(old[name]))
        fields[f"phi_{name}"] = new[name].of(np.concatenate([box, box[:, ::-1]][::order], axis=1))
    return fields
