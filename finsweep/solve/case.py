"""Write one design's case: its mesh, its dictionaries and its start."""

from functools import partial
from pathlib import Path

from ..design import Design
from ..domains import domain_of
from ..domains.domain import Domain, Role
from ..domains.slab import Slab
from ..foam.binary import as_field
from ..foam.polymesh import write_region, write_zone
from ..foam.region import Region
from ..foam.relaxation import Relaxation
from ..foam.templates import render
from ..mesh.grid import TensorGrid
from ..physics import physics_of
from ..physics.heating import source_flux
from ..physics.inflow import Inflow
from ..physics.time_resolved import TimeResolved

WRITE_INTERVAL = 5
COARSENING = 150  # cells of the mesh to each one of the pressure's coarsest multigrid level


def write_polymesh(grid: TensorGrid, design: Design, folder: Path) -> None:
    domain = domain_of(design)
    for region, roles in domain.roles.items():
        target = folder / "constant" / domain.folder_of(region) / "polyMesh"
        write_region(target, grid, region, domain.patches(grid, region), roles)
    if domain.decay_run < domain.inlet_run:
        write_zone(folder / "constant/fluid/polyMesh", "upstream", domain.held(grid))
    grid.save(folder / "constant" / "grid.npz")


def write_settings(design: Design, folder: Path, relaxation: Relaxation, last_iteration: int) -> None:
    """The `system` and `constant` dictionaries."""
    physics = physics_of(design)
    fill = partial(
        render,
        overlay=physics.overlay,
        physics=physics,
        design=design,
        fluid=design.flow.fluid,
        turbulent=design.solver.turbulence != "laminar",
        relaxation=relaxation,
        divisions=physics.domain.divisions(design.solver.ranks),
        coarsest_cells=max(10, physics.domain.cells // design.solver.ranks // COARSENING),
        last_iteration=last_iteration,
        write_interval=WRITE_INTERVAL,
    )
    for name, template in (physics.templates("system") | physics.templates("constant")).items():
        _write(folder / name, fill(template))
    for part in map(physics.domain.folder_of, physics.domain.roles):
        _write(folder / "system" / part / "decomposeParDict", fill("system/decomposeParDict"))
    (folder / "case.foam").touch()


def write_start(design: Design, folder: Path, fields: dict[str, str] | None = None) -> None:
    """The `0` folder: uniform for a cold start, or with the given fields. The mesh must be there."""
    physics = physics_of(design)
    start = {name: f"uniform {value}" for name, value in physics.cold_start().items()} | (fields or {})
    heated = bool(design.sources) and "solid" in physics.domain.roles
    if heated:
        underside = Region(folder, "solid").patch("underside")
        start["gradient"] = as_field(source_flux(design.sources, underside) / design.solid.conductivity)
    sides = "cyclic" if physics.domain.having("fluid", "cyclic") else "symmetryPlane"
    values = {"design": design, "start": start, "sides": sides, "warm": bool(fields) or heated}
    for name, template in physics.templates("0").items():
        field = name.removeprefix("0/")
        if field not in physics.fields or (field.endswith("phi") and "phi" not in start):
            (folder / name).unlink(missing_ok=True)
            continue
        patches = partial(_key, physics.domain, "solid" if field.startswith("solid/") else "fluid")
        _write(folder / name, render(template, physics.overlay, patches=patches, **values))


def write_inflow(design: Design, folder: Path) -> None:
    """A time-resolved slab's inlet velocities, eight to the shortest eddy. The mesh must be there."""
    physics, inlet = TimeResolved(Slab(design)), Region(folder, "").patch("inlet")
    inflow, travel = Inflow(physics.domain, inlet), (design.flow.velocity or 0.0) * physics.time_unit
    every = max(1, int(inflow.shortest / 8 / travel))
    lists = {"points": inlet.centre} | {
        f"{step}/U": travel * inflow.after(step * travel)
        for step in range(0, physics.last_iteration + WRITE_INTERVAL + 2 * every, every)
    }
    for name, values in lists.items():
        text = "({:.6g} {:.6g} {:.6g})\n" * len(values)
        _write(
            folder / "constant/boundaryData/inlet" / name,
            f"(\n{text.format(*values.ravel().tolist())})\n".encode(),
        )


def _key(domain: Domain, region: str, *roles: Role) -> str:
    """The `boundaryField` key of all the patches with these roles."""
    return f'"{"|".join(domain.having(region, *roles)) or "none"}"'


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
