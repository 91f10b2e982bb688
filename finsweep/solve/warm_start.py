"""Start fields for one grid from the solution on another: coarser, half as wide, or at another speed."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..domains import Domain, domain_of
from ..domains.slab import Slab
from ..foam.binary import as_field
from ..foam.region import Field
from ..mesh.faces import inner_faces
from ..mesh.grading import Floats, centres
from ..mesh.grid import FLUID, SOLID, TensorGrid
from ..physics.forced import TURBULENT_FIELDS
from ..physics.time_resolved import TimeResolved

STIR = 0.15  # of the local speed
# The power of the velocity with which each field scales.
_SPEED_POWER = {"U": 1, "p_rgh": 2, "k": 2, "omega": 0, "nut": 1, "alphat": 1}


def start_fields(solved: Path, source: Design, design: Design, grid: TensorGrid) -> dict[str, str]:
    """The entries of `start` for the templates, interpolated from `solved`, a time folder of `source`."""
    old = TensorGrid.load(solved.parent / "constant" / "grid.npz")
    across, sign = _folded(centres(grid.y), old, domain_of(source))
    weights = _weights(old, (centres(grid.x), across, centres(grid.z)))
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
    velocity[..., 1] *= sign[:, None]
    boxes = {"U": velocity, "p_rgh": carry(read("p_rgh", "fluid", fluid), fluid)}
    for name in TURBULENT_FIELDS if design.solver.turbulence != "laminar" else ():
        boxes[name] = np.exp(carry(np.log(np.maximum(read(name, "fluid", fluid), 1e-30)), fluid))
    boxes = {name: box * faster ** _SPEED_POWER[name] for name, box in boxes.items()}
    boxes["T"] = carry(read("T", "fluid", fluid), fluid)
    solid = carry(read("T", "solid", old.zone == SOLID), old.zone == SOLID)

    fields = {name: box[grid.zone == FLUID] for name, box in boxes.items()}
    edges = domain_of(design).patches(grid, "fluid")
    fields["T_solid"] = solid[grid.zone == SOLID]
    fields["T_wall"] = solid[tuple(edges["fluid_to_solid"].beyond().T)]
    fields["U_outlet"] = edges["outlet"].of(boxes["U"])
    if source.solver.sides == "symmetry" and faster == 1 and _is_doubled(old, grid):
        fields |= _mirrored_flux(solved, old, source, grid, design)
    return {name: as_field(values) for name, values in fields.items()}


def stirred_fields(solved: Path, design: Design, grid: TensorGrid) -> dict[str, str]:
    """A time-resolved slab's start: the steady one's single layer, with a few waves to set it shedding."""
    domain = Slab(design)
    step, fluid, layers = TimeResolved(domain).time_unit, grid.zone == FLUID, len(grid.z) - 1
    steady = {name: Field(solved / name, int(fluid[..., 0].sum())).internal for name in ("U", "T", "p_rgh")}
    velocity, temperature, pressure = (np.repeat(values, layers, axis=0) for values in steady.values())
    x, y, z = (centres(lines)[at] for lines, at in zip(grid.lines, np.nonzero(fluid), strict=True))
    x = np.clip(x / design.fins.thickness, -2, domain.fins.flow_length / design.fins.thickness + 4)
    rng, speed = np.random.default_rng(0), np.abs(velocity[:, 0]) * (x > -2) * (x < x.max())
    for axis, across, up in ((1, 0, 0), (1, 0, 1), (1, 1, 1), (2, 1, 1), (2, 1, 2))[
        : 1 if domain.plane else 5
    ]:
        phases = rng.uniform(0, 2 * np.pi, 3)
        wave = np.sin(2 * np.pi * x / rng.uniform(4, 9) + phases[0])
        wave *= np.cos(2 * np.pi * across * y / design.fins.pitch + phases[1] * across)
        velocity[:, axis] += STIR * speed * wave * np.cos(2 * np.pi * up * z / domain.depth + phases[2] * up)
    return {"U": as_field(velocity * step), "T": as_field(temperature), "p_rgh": as_field(pressure * step**2)}


def _folded(y: Floats, old: TensorGrid, source: Domain) -> tuple[Floats, Floats]:
    """Where each y lies on the old grid, and -1 if it lies there as a mirror image."""
    signs, shifts = np.array(source.images(y[0], y[-1], old.y[0])).T
    back = (y[:, None] - shifts) * signs
    nearest = np.abs(back - (old.y[0] + old.y[-1]) / 2).argmin(axis=1)
    return back[np.arange(len(y)), nearest], signs[nearest]


def _weights(old: TensorGrid, points: tuple[Floats, ...]) -> list[Floats]:
    """For each axis, where the new cells' centres lie among the old ones, as a fractional index."""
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


def _is_doubled(half: TensorGrid, whole: TensorGrid) -> bool:
    """Whether `whole` is `half` and its mirror image, starting from either plane of symmetry."""
    widths = np.diff(half.y)[:: -1 if _starts_midway(half, whole) else 1]
    doubled = whole.y[0] + np.cumsum([0, *widths, *widths[::-1]])
    on_plane = abs(whole.y[0]) < 1e-9 * half.y[-1] or _starts_midway(half, whole)
    pairs = zip((half.x, doubled, half.z), whole.lines, strict=True)
    same = all(len(a) == len(b) and np.allclose(a, b, rtol=0, atol=1e-9 * half.y[-1]) for a, b in pairs)
    return on_plane and same


def _starts_midway(half: TensorGrid, whole: TensorGrid) -> bool:
    return bool(abs(whole.y[0] / half.y[-1] - 1) < 1e-9)


def _mirrored_flux(
    solved: Path, half: TensorGrid, source: Design, whole: TensorGrid, design: Design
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
    old, new = domain_of(source).patches(half, "fluid"), domain_of(design).patches(whole, "fluid")
    for name in ("inlet", "outlet"):
        box = np.zeros(half.zone.shape)
        box[tuple(old[name].cell.T)] = phi.stored(name, len(old[name]))
        fields[f"phi_{name}"] = new[name].of(np.concatenate([box, box[:, ::-1]][::order], axis=1))
    return fields
