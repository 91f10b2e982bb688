"""The workflow's mesh and solve stages. A case that fails is recorded, not raised."""

import gzip
import shutil
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..design import Design
from ..errors import CaseError
from ..files import read_json, write_json, write_whole
from ..identity import as_solved
from ..mesh.sizing import approach_velocity
from ..solution import Grid
from .case import write_start
from .checkpoints import latest_time, times
from .history import Sample, load_history, save_history
from .install import find_openfoam, logged_version
from .leg import Leg
from .meshing import checked_grid
from .programs import ProgramError
from .route import Route
from .watch import LOG

_COMPRESSED = ("points", "faces", "owner", "neighbour")  # a regular mesh packs well, and fields don't


def mesh_case(design: Design, folder: Path) -> None:
    """Mesh anew. What was solved on an earlier mesh, as before Snakemake's --forceall, is dropped."""
    folder.mkdir(parents=True, exist_ok=True)
    for stale in ("result.json", "solve.json", "constant/checked.json"):
        (folder / stale).unlink(missing_ok=True)
    shutil.rmtree(folder / "legs", ignore_errors=True)
    design = as_solved(design)
    try:
        sized = design.at_velocity(approach_velocity(design))
        record: dict[str, Any] = {"cells": checked_grid(sized, folder, 1.0).cells}
    except CaseError as error:
        record = _failure(error, folder)
    write_json(folder / "mesh.json", record)


def solve_case(design: Design, folder: Path) -> None:
    (folder / "result.json").unlink(missing_ok=True)
    record = read_json(folder / "mesh.json")
    if record.get("status") != "failed":
        record = _solve(as_solved(design), folder)
    legs = {path.parent.name: read_json(path) for path in sorted(folder.glob("legs/*/leg.json"))}
    record["legs"] = {
        name: {key: leg.get(key) for key in ("iterations", "seconds", "cpu")} for name, leg in legs.items()
    }
    record["openfoam"] = logged_version(folder / LOG) or find_openfoam().version()
    write_json(folder / "solve.json", record)
    shutil.rmtree(folder / "legs", ignore_errors=True)


def _solve(design: Design, folder: Path) -> dict[str, Any]:
    taken = Route(design, folder)
    try:
        try:
            final = taken.solve()
        except ProgramError as error:
            taken = Route(design, folder, safe=True, notes=[f"retried with safer settings after: {error}"])
            final = taken.solve()
    except CaseError as error:
        return _failure(error, folder) | {"notes": taken.notes}

    legs = [final]
    on_final_grid = [leg for leg in taken.legs if leg.design.mesh == final.design.mesh]
    if design.mesh.convergence and final.answer.status != "failed":
        try:
            legs += taken.coarser_grids()
        except CaseError as error:
            taken.notes.append(f"no error estimate, because a coarser grid failed: {error}")
    if final.y_plus * design.mesh.refinement > design.mesh.y_plus:
        taken.notes.append(f"y+ is {final.y_plus:.2f}, above its target")
    _publish(final, folder)
    save_history(folder / "history.csv", _joined(on_final_grid))
    return {
        **asdict(final.answer),
        "log": LOG,
        "notes": taken.notes,
        "grids": [asdict(_grid(leg, final)) for leg in legs] if len(legs) > 1 else [],
        "velocity": final.design.flow.velocity,
        "cells": final.cells,
        "iterations": sum(leg.iterations for leg in on_final_grid),
    }


def _grid(leg: Leg, final: Leg) -> Grid:
    """Cell counts are whole numbers, so the refinement achieved is not quite the one asked for."""
    cells = leg.cells * (1 if leg.design.solver.sides == final.design.solver.sides else 2)
    refinement = final.design.mesh.refinement * (cells / final.cells) ** (1 / 3)
    answer = leg.answer
    return Grid(
        cells, refinement, answer.status, answer.heat_rate, answer.base_temperature, answer.pressure_drop
    )


def _joined(legs: list[Leg]) -> list[Sample]:
    samples, before = [], 0
    for leg in legs:
        samples += [
            replace(s, iteration=before + s.iteration) for s in load_history(leg.folder / "history.csv")
        ]
        before += leg.iterations
    return samples


def _failure(error: CaseError, folder: Path) -> dict[str, Any]:
    log = ""
    if isinstance(error, ProgramError):
        log = error.log.name
        write_whole(folder / log, error.log.read_bytes())
    return {"status": "failed", "reason": str(error), "log": log}


def _publish(final: Leg, folder: Path) -> None:
    """Copy the final leg into the case's own folder. Killed half way, this can be done again."""
    for time in times(folder):
        shutil.rmtree(time)
    for part in ("constant", "system", latest_time(final.folder).name):
        for source in (final.folder / part).rglob("*"):
            target = folder / source.relative_to(final.folder)
            if source.is_dir() or source.name == "rho":
                continue
            if source.name in _COMPRESSED:
                write_whole(target.with_name(f"{target.name}.gz"), gzip.compress(source.read_bytes(), 1))
                target.unlink(missing_ok=True)
            else:
                write_whole(target, source.read_bytes())
    write_whole(folder / LOG, (final.folder / LOG).read_bytes())
    write_start(final.design, folder)
