"""The workflow's mesh and solve stages. A case that fails is recorded, not raised."""

import gzip
import shutil
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..design import Design
from ..design.identity import REVISION, as_solved
from ..errors import CaseError
from ..foam.checkpoints import latest_time, times
from ..foam.install import SOLVER, find_openfoam, logged_version
from ..foam.programs import ProgramError
from ..mesh.sizing import approach_velocity
from ..physics.history import Reading, load_history, save_history
from ..results.solution import SLAB_FILE, GridLevel
from ..system.files import read_json, write_json, write_whole
from .case import write_start
from .meshing import checked_grid
from .sequencing import GridSequence
from .shedding import resolve_shedding
from .solver_run import SolverRun

LOG = f"log.{SOLVER}"
_COMPRESSED = ("points", "faces", "owner", "neighbour")  # a regular mesh packs well, and fields don't
# On disk a solver run is a `leg`, as in the cases that earlier releases stored or left unfinished.


def mesh_case(design: Design, folder: Path) -> None:
    """Mesh anew. What was solved on an earlier mesh, as before Snakemake's --forceall, is dropped."""
    folder.mkdir(parents=True, exist_ok=True)
    for stale in ("result.json", "solve.json", SLAB_FILE, "constant/checked.json"):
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
    runs = {path.parent.name: read_json(path) for path in sorted(folder.glob("legs/*/leg.json"))}
    record["legs"] = {
        name: {key: run.get(key) for key in ("iterations", "seconds", "cpu")} for name, run in runs.items()
    }
    record["openfoam"] = logged_version(folder / LOG) or find_openfoam().version()
    write_json(folder / "solve.json", record)
    shutil.rmtree(folder / "legs", ignore_errors=True)


def _solve(design: Design, folder: Path) -> dict[str, Any]:
    taken = GridSequence(design, folder)
    try:
        try:
            final = taken.solve()
        except ProgramError as error:
            taken = GridSequence(
                design, folder, safe=True, notes=[f"retried with safer settings after: {error}"]
            )
            final = taken.solve()
        resolved: dict[str, Any] = {}
        if design.solver.turbulence == "LES" and final.answer.status != "failed":
            shedding, means = resolve_shedding(final.design, folder)
            final = taken.with_drag(shedding.drag, final)
            resolved = {"shedding": asdict(shedding)}
            if means.status == "unsteady" and final.answer.status != "failed":
                resolved |= {"status": means.status, "reason": means.reason}
    except CaseError as error:
        return _failure(error, folder) | {"notes": taken.notes}

    runs = [final]
    on_final_grid = [run for run in taken.runs if run.design.mesh == final.design.mesh]
    coarse = [run for run in taken.runs if run.design.mesh != final.design.mesh][-1:]
    if design.mesh.convergence and final.answer.status != "failed":
        try:
            runs += taken.coarser_grids(final)
        except CaseError as error:
            taken.notes.append(f"no error estimate, because a coarser grid failed: {error}")
    if final.y_plus * design.mesh.refinement > design.mesh.y_plus:
        taken.notes.append(f"y+ is {final.y_plus:.2f}, above its target")
    _publish(final, folder)
    save_history(folder / "history.csv", _joined(on_final_grid))
    return {
        **asdict(final.answer),
        **resolved,
        "log": LOG,
        "notes": taken.notes,
        "grids": [asdict(_grid(run, final)) for run in runs] if len(runs) > 1 else [],
        "coarse": next((asdict(_grid(run, final)) for run in coarse), None),
        "revision": REVISION,
        "velocity": final.design.flow.velocity,
        "spreading": final.spreading,
        "cells": final.cells,
        "iterations": sum(run.iterations for run in on_final_grid),
    }


def _grid(run: SolverRun, final: SolverRun) -> GridLevel:
    cells = run.cells * (1 if run.design.solver.sides == final.design.solver.sides else 2)
    answer, design = run.answer, run.design
    figures = answer.heat_rate, answer.base_temperature, answer.pressure_drop
    return GridLevel(
        cells, design.mesh.refinement, answer.status, *figures, run.spreading, design.flow.velocity
    )


def _joined(runs: list[SolverRun]) -> list[Reading]:
    readings, before = [], 0
    for run in runs:
        history = load_history(run.folder / "history.csv")
        readings += [replace(each, iteration=before + each.iteration) for each in history]
        before += run.iterations
    return readings


def _failure(error: CaseError, folder: Path) -> dict[str, Any]:
    log = ""
    if isinstance(error, ProgramError):
        log = error.log.name
        write_whole(folder / log, error.log.read_bytes())
    return {"status": "failed", "reason": str(error), "log": log}


def _publish(final: SolverRun, folder: Path) -> None:
    """Copy the final run into the case's own folder. Killed half way, this can be done again."""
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
