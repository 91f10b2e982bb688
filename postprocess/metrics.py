"""From a solved case to its `result.json`."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from finsweep.design import Design
from finsweep.files import read_json
from finsweep.foam.checkpoints import latest_time
from finsweep.foam.region import Field, Region
from finsweep.mesh import grid as mesh
from finsweep.mesh.grading import Floats
from finsweep.solution import Figures, Grid, Solution

from .views import make_views
from .walls import Walls, wall_values


def measure_case(design: Design, folder: Path) -> None:
    solve = read_json(folder / "solve.json")
    figures = None
    if solve["status"] != "failed":
        logged = {field.name: solve[field.name] for field in fields(Figures) if field.name in solve}
        grid, last = mesh.Grid.load(folder / "constant" / "grid.npz"), latest_time(folder)
        temperature, velocity, pressure = (
            read_cells(last, grid, name, *regions)
            for name, *regions in (("T", "fluid", "solid"), ("U", "fluid"), ("p_rgh", "fluid"))
        )
        walls = wall_values(design, folder)
        logged["exit_pressure"] = solve["pressure_drop"] - _drop_to_trailing_edge(design, grid, pressure)
        figures = Figures(**logged, **_wetted(walls), **_underside(folder))
        make_views(design, grid, temperature, velocity, pressure, walls).save(folder)
    Solution(
        solve["status"],
        figures,
        solve["reason"],
        solve["log"],
        tuple(solve.get("notes", ())),
        tuple(Grid(**grid) for grid in solve.get("grids", ())),
        solve.get("cells", 0),
        solve.get("iterations", 0),
        seconds=sum(leg["seconds"] for leg in solve["legs"].values()),
        solver_seconds=sum(leg["cpu"] for leg in solve["legs"].values()),
        openfoam=solve["openfoam"],
    ).save(folder / "result.json")


def _wetted(walls: Walls) -> dict[str, Any]:
    return {
        "wall_temperature": float(np.average(walls.temperature, weights=walls.area)),
        "wall_shear": float(np.average(walls.shear, weights=walls.area)),
        "y_plus": float(np.average(walls.y_plus, weights=walls.area)),
        "y_plus_95": float(np.quantile(walls.y_plus, 0.95, weights=walls.area, method="inverted_cdf")),
    }


def _drop_to_trailing_edge(design: Design, grid: mesh.Grid, pressure: Floats) -> float:
    fluid = grid.zone == mesh.FLUID
    last = int(np.argmin(np.abs(grid.x - design.fins.flow_length))) - 1
    areas = np.outer(np.diff(grid.y), np.diff(grid.z))
    inlet, edge = (np.average(pressure[n][fluid[n]], weights=areas[fluid[n]]) for n in (0, last))
    return float(inlet - edge)


def read_cells(time: Path, grid: mesh.Grid, name: str, *regions: str) -> Floats:
    """A field shaped as the grid, with NaN outside these regions."""
    values = np.full(grid.zone.shape + ((3,) if name == "U" else ()), np.nan)
    for region in regions:
        inside = grid.zone == mesh.REGIONS[region]
        values[inside] = Field(time / region / name, int(inside.sum())).internal
    return values


def _underside(folder: Path) -> dict[str, Any]:
    solid = Region(folder, "solid")
    underside = solid.patch("underside")
    temperature = solid.field(int(latest_time(folder).name), "T").on(underside)
    along = underside.centre[:, 0].round(12)
    front, back = (
        float(np.average(temperature[along == end], weights=underside.area[along == end]))
        for end in (along.min(), along.max())
    )
    return {
        "base_temperature_front": front,
        "base_temperature_back": back,
        "base_temperature_max": float(temperature.max()),
    }
