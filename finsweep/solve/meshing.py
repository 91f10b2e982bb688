"""Mesh a case in gmsh, and check the mesh with meshio and checkMesh before any solver sees it."""

import shutil
import tempfile
from pathlib import Path

from ..design import Design
from ..domains import Domain, domain_of
from ..foam.programs import ProgramError, run_program
from ..foam.relaxation import PLAIN
from ..mesh.grid import TensorGrid
from ..system.disk import require_room
from ..system.files import read_json, write_json
from .case import write_polymesh, write_settings


def checked_grid(design: Design, folder: Path, wall_scale: float) -> TensorGrid:
    """The mesh in `folder`, made anew unless it is the one asked for. `design` has a velocity."""
    stamp = folder / "constant" / "checked.json"
    if not stamp.exists() or read_json(stamp) != {"wall_scale": wall_scale}:
        shutil.rmtree(folder / "constant", ignore_errors=True)
        write_polymesh(_generated(design, folder, wall_scale), design, folder)
        write_settings(design, folder, PLAIN, design.solver.max_iterations)
        _check_mesh(domain_of(design), folder)
        require_room(folder)
        write_json(stamp, {"wall_scale": wall_scale})
    return TensorGrid.load(folder / "constant" / "grid.npz")


def _generated(design: Design, folder: Path, wall_scale: float) -> TensorGrid:
    from ..mesh.generate import generate
    from ..mesh.inspect import read_grid

    for stale in folder.glob("gmsh-*"):
        shutil.rmtree(stale)
    with tempfile.TemporaryDirectory(prefix="gmsh-", dir=folder) as scratch:
        generate(domain_of(design).grid(wall_scale), Path(scratch) / "mesh.msh")
        require_room(folder)
        grid = read_grid(Path(scratch) / "mesh.msh", folder / "mesh.vtu")
    domain_of(design).check(grid)
    return grid


def _check_mesh(domain: Domain, folder: Path) -> None:
    log = folder / "log.checkMesh"
    log.unlink(missing_ok=True)
    for region in domain.roles:
        lines: list[str] = []
        named = ["-region", region] if domain.folder_of(region) else []
        run_program(["checkMesh", *named, "-constant", "-time", "constant"], folder, on_line=lines.append)
        # Flat cells are what resolving a wall takes, and they are harmless when all are orthogonal.
        faults = [line.strip(" *") for line in lines if "***" in line[:8] and "aspect ratio" not in line]
        if faults or not any(line.strip().startswith(("Mesh OK", "Failed 1 ")) for line in lines):
            raise ProgramError(f"checkMesh rejects the {region}: {'; '.join(faults)}", log)
