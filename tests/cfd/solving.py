"""Solve designs in this process, with the real gmsh and OpenFOAM."""

from finsweep import load_study
from finsweep.postprocess.measure.figures import measure_case
from finsweep.results.manifest import Manifest
from finsweep.results.table import build_table
from finsweep.solve.stages import mesh_case, solve_case

COARSE = {"mesh.refinement": 0.35, "solver.sides": "symmetry", "fins.offset": 0}


def solve(folder, name, settings):
    """The study's cases and its table."""
    study = load_study(name, settings)
    manifest = Manifest.of(study)
    manifest.save(folder)
    for case, design in manifest.designs.items():
        for stage in (mesh_case, solve_case, measure_case):
            stage(design, folder / "cases" / case)
    return study.cases, build_table(folder)


def solve_one(folder, name, settings):
    """The design, its folder and its row."""
    (case,), table = solve(folder, name, settings)
    return case.design, folder / "cases" / case.id, table.iloc[0]
