"""Write one design's case: its mesh, its dictionaries and its start."""

from functools import partial
from pathlib import Path

from ..domains.domain import Domain, Role
from ..foam.binary import as_field, field_file
from ..foam.polymesh import write_region, write_zone
from ..foam.region import Region
from ..foam.relaxation import Relaxation
from ..foam.templates import render
from ..mesh.grid import Grid
from ..physics import Physics
from ..physics.fields import Fields
from ..physics.inflow import Inflow
from ..physics.time_resolved import TimeResolved

WRITE_INTERVAL = 5
COARSENING = 150  # cells of the mesh to each one of the pressure's coarsest multigrid level


def write_polymesh(grid: Grid, physics: Physics, folder: Path) -> None:
    domain = physics.domain
    for region, part in physics.regions.items():
        roles = {
            name: "wall" if role == "coupled" and not part else role
            for name, role in domain.roles[region].items()
        }
        write_region(
            folder / "constant" / part / "polyMesh", grid, region, domain.patches(grid, region), roles
        )
    if domain.decay_run < domain.inlet_run:
        write_zone(folder / "constant" / physics.regions["fluid"] / "polyMesh", "upstream", domain.held(grid))


def write_settings(physics: Physics, folder: Path, relaxation: Relaxation, last_iteration: int) -> None:
    """The `system` and `constant` dictionaries."""
    design, domain = physics.design, physics.domain
    fill = partial(
        render,
        overlays=physics.overlays,
        physics=physics,
        design=design,
        fluid=design.flow.fluid,
        turbulent=design.solver.turbulence != "laminar",
        relaxation=relaxation,
        normal_gradient="orthogonal" if domain.is_orthogonal else "corrected",
        gradient="Gauss linear" if domain.is_orthogonal else "leastSquares",
        divisions=domain.divisions(design.solver.ranks),
        coarsest_cells=max(10, domain.cells // design.solver.ranks // COARSENING),
        last_iteration=last_iteration,
        write_interval=WRITE_INTERVAL,
    )
    for name, template in (physics.templates("system") | physics.templates("constant")).items():
        _write(folder / name, fill(template))
    for part in physics.regions.values():
        _write(folder / "system" / part / "decomposeParDict", fill("system/decomposeParDict"))
    (folder / "case.foam").touch()


def write_fields(physics: Physics, fields: Fields, time: Path) -> None:
    """A time's folder. What `fields` lacks is as in a cold start."""
    given, domain = physics.entries(fields), physics.domain
    flux = given.pop("phi", None)
    start = {name: f"uniform {value}" for name, value in physics.cold_start().items()}
    start |= {name: as_field(values) for name, values in given.items()}
    sides = "cyclic" if domain.having("fluid", "cyclic") else "symmetryPlane"
    values = {
        "physics": physics,
        "design": physics.design,
        "start": start,
        "sides": sides,
        "warm": bool(given),
    }
    for name, template in physics.templates("0").items():
        if (field := name.removeprefix("0/")) in physics.fields:
            patches = partial(_key, domain, "solid" if field.startswith("solid/") else "fluid")
            _write(time / field, render(template, physics.overlays, patches=patches, **values))
    if flux is not None:
        box, part = (fields | {"flux": flux}).box("flux"), physics.regions["fluid"]
        kinds = {"cyclic": "cyclic", "symmetry": "symmetryPlane"}
        inner, *outer = (box[f.column, f.layer, f.side] for f in (fields.inner, *fields.patches.values()))
        on_patches = {
            name: (kinds.get(domain.roles["fluid"][name], ""), each)
            for name, each in zip(fields.patches, outer, strict=True)
        }
        dimensions = "0 3 -1 0" if physics.is_kinematic else "1 0 -1 0"
        _write(time / part / "phi", field_file("phi", dimensions, inner, on_patches, on_faces=True))


def write_inflow(physics: TimeResolved, folder: Path) -> None:
    """A time-resolved slab's inlet velocities, eight to the shortest eddy. The mesh must be there."""
    design, inlet = physics.design, Region(folder, "").patch("inlet")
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
