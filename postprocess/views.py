"""The few slices and wall profiles of a solution that the report draws, kept in `views.npz`.

With them a report needs neither OpenFOAM nor the case's fields. numpy alone does this, because it runs
once per case and importing pyvista would cost more than the work.
"""

import io
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from finsweep.design import Design
from finsweep.files import write_whole
from finsweep.mesh.grading import Floats, centres
from finsweep.mesh.grid import FLUID, SOLID, Grid

from .walls import Walls

FILE = "views.npz"
LEVELS = 1023  # of the solid's temperature: finer than any colour map, and it compresses well


@dataclass(frozen=True)
class Views:
    """Slices hold temperature, speed and pressure on their last axis, and NaN where there is none."""

    x: Floats
    y: Floats
    z: Floats
    zone: NDArray[np.int8]
    cut: NDArray[np.intp]  # the (i, j, k) of the cells that the three slices pass through
    plan: Floats  # at half the fins' height
    side: Floats  # along the most open line between the fins
    cross: Floats  # near the end of the last row
    solid_levels: NDArray[np.uint16]
    solid_range: Floats
    # One value per cell along x. Wall values are area means over the fins' sides, NaN between rows.
    bulk_temperature: Floats
    wall_temperature: Floats
    heat_flux: Floats
    shear: Floats
    y_plus: Floats
    y_plus_percentiles: Floats  # 0 to 100, by area, over all the heat sink's walls

    @property
    def solid_temperature(self) -> Floats:
        low, high = self.solid_range
        return np.where(self.zone == SOLID, low + (high - low) * (self.solid_levels / LEVELS), np.nan)

    def save(self, folder: Path) -> None:
        stream = io.BytesIO()
        arrays: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(self)}
        np.savez_compressed(stream, **arrays)
        write_whole(folder / FILE, stream.getvalue())

    @classmethod
    def load(cls, folder: Path) -> "Views":
        with np.load(folder / FILE) as data:
            return cls(**{field.name: data[field.name] for field in fields(cls)})


def make_views(
    design: Design, grid: Grid, temperature: Floats, velocity: Floats, pressure: Floats, walls: Walls
) -> Views:
    """The fields are shaped as the grid."""
    i, j, k = cut = _cut(design, grid)

    def slice_at(*index: Any) -> Any:
        speed = np.linalg.norm(velocity[index], axis=-1)
        return np.stack([temperature[index], speed, pressure[index]], axis=-1).astype(np.float32)

    solid = grid.zone == SOLID
    low, high = temperature[solid].min(), temperature[solid].max()
    levels = np.where(solid, (temperature - low) / (high - low or 1.0) * LEVELS, 0)
    flow = velocity[..., 0] * np.outer(np.diff(grid.y), np.diff(grid.z))

    sides = walls.axis == 1
    station = np.searchsorted(grid.x, walls.centre[sides, 0]) - 1
    area = np.bincount(station, walls.area[sides], len(grid.x) - 1)

    def along(values: Floats) -> Floats:
        return np.bincount(station, (values * walls.area)[sides], len(area)) / np.where(area, area, np.nan)

    order = np.argsort(walls.y_plus)
    share = 100 * np.cumsum(walls.area[order]) / walls.area.sum()
    return Views(
        *grid.lines,
        zone=grid.zone,
        cut=cut,
        plan=slice_at(slice(None), slice(None), k),
        side=slice_at(slice(None), j),
        cross=slice_at(i),
        solid_levels=levels.round().astype(np.uint16),
        solid_range=np.array([low, high]),
        bulk_temperature=np.nansum(flow * temperature, axis=(1, 2)) / np.nansum(flow, axis=(1, 2)),
        wall_temperature=along(walls.temperature),
        heat_flux=along(walls.heat_flux),
        shear=along(walls.shear),
        y_plus=along(walls.y_plus),
        y_plus_percentiles=np.interp(np.arange(101), share, walls.y_plus[order]),
    )


def _cut(design: Design, grid: Grid) -> NDArray[np.intp]:
    fins = design.fins
    x, y, z = map(centres, grid.lines)
    i = np.argmin(np.abs(x - (fins.flow_length - fins.length / 10)))
    k = np.argmin(np.abs(z - fins.height / 2))
    blocked = grid.zone[:, :, k] != FLUID
    in_fin = blocked.any(axis=0)
    if np.average(~in_fin, weights=np.diff(grid.y)) * fins.pitch < fins.gap / 2:
        # So narrow a line of sight lies in the boundary layers. Take the first row's channel.
        in_fin = blocked[np.argmax(x > 0)]
    # The images in y = 0 matter when half a pitch was solved.
    apart = y[:, None] - np.concatenate([y[in_fin], -y[in_fin] if design.solver.sides == "symmetry" else []])
    distance = np.abs((apart + fins.pitch / 2) % fins.pitch - fins.pitch / 2)
    return np.array([i, np.argmax(distance.min(axis=1)), k])
