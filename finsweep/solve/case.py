"""Write one design's case: its mesh, its dictionaries and its start."""

from functools import partial
from pathlib import Path

from ..design import Design
from ..domains import domain_of
from ..domains.domain import Domain, Role
from ..foam.binary import as_field
from ..foam.polymesh import write_region
from ..foam.region import Region
from ..foam.relaxation import Relaxation
from ..foam.templates import names, render
from ..mesh.grid import REGIONS, TensorGrid
from ..physics import physics_of
from ..physics.heating import source_flux

WRITE_INTERVAL = 5
COARSENING = 150  # cells of the mesh to each one of the pressure's coarsest multigrid level


def write_polymesh(grid: TensorGrid, design: Design, folder: Path) -> None:
    domain = domain_of(design)
    for region in REGIONS:
        write_region(
            folder, grid, region, domain.patches(grid, region), domain.roles[region], design.fins.pitch
        )
    grid.save(folder / "constant" / "grid.npz")


def write_settings(design: Design, folder: Path, relaxation: Relaxation, last_iteration: int) -> None:
    """The `system` and `constant` dictionaries."""
    physics = physics_of(design)
    fill = partial(
        render,
        overlay=physics.overlay,
        design=design,
        fluid=design.flow.fluid,
        turbulent=design.solver.turbulence != "laminar",
        relaxation=relaxation,
        divisions=physics.domain.divisions(design.solver.ranks),
        coarsest_cells=max(10, physics.domain.cells // design.solver.ranks // COARSENING),
        last_iteration=last_iteration,
        write_interval=WRITE_INTERVAL,
    )
    for name in {*names("system", physics.overlay), *names("constant", physics.overlay)} - {
        "constant/boundary"
    }:
        _write(folder / name, fill(name))
    for region in REGIONS:
        _write(folder / "system" / region / "decomposeParDict", fill("system/decomposeParDict"))
    (folder / "case.foam").touch()


def write_start(design: Design, folder: Path, fields: dict[str, str] | None = None) -> None:
    """The `0` folder: uniform for a cold start, or with the given fields. The mesh must be there."""
    physics = physics_of(design)
    start = {name: f"uniform {value}" for name, value in physics.cold_start().items()} | (fields or {})
    if design.sources:
        underside = Region(folder, "solid").patch("underside")
        start["gradient"] = as_field(source_flux(design.sources, underside) / design.solid.conductivity)
    sides = "cyclic" if physics.domain.having("fluid", "cyclic") else "symmetryPlane"
    for name in names("0", physics.overlay):
        _, region, field = name.split("/")
        if field not in physics.fields or (field == "phi" and field not in start):
            (folder / name).unlink(missing_ok=True)
            continue
        values = {"design": design, "start": start, "sides": sides, "warm": bool(fields or design.sources)}
        _write(
            folder / name,
            render(name, physics.overlay, patches=partial(_key, physics.domain, region), **values),
        )


def _key(domain: Domain, region: str, *roles: Role) -> str:
    """The `boundaryField` key of all the patches with these roles."""
    return f'"{"|".join(domain.having(region, *roles)) or "none"}"'


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
