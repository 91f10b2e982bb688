"""Study files and stored results for tests that need no solver."""

from dataclasses import replace
from pathlib import Path

from finsweep.results.manifest import Manifest
from finsweep.results.solution import Figures, Solution
from finsweep.study import Study, load_study

# Round numbers, so that expected values can be worked by hand: nu = 2e-5 m2/s and Pr = 0.8.
PLATES = """\
fins:
  thickness: 1 mm
  height: 20 mm
  length: 50 mm
  gap: 4 mm
base:
  thickness: 2 mm
  temperature: 350 K
solid: {conductivity: 200, density: 2500, price: 4}
flow:
  fluid: {density: 1, viscosity: 2e-5, conductivity: 0.025, specific_heat: 1000}
  temperature: 300 K
  velocity: 4 m/s
"""

MEASURED = Figures(
    velocity=4.0,
    heat_rate=4.0,
    pressure_drop=10.0,
    base_temperature=350.0,
    base_temperature_front=348.0,
    base_temperature_back=352.0,
    base_temperature_max=353.0,
    wall_temperature=340.0,
    wall_shear=0.2,
    y_plus=0.8,
    y_plus_95=1.6,
    energy_imbalance=1e-4,
    heat_rate_spread=0.0,
    pressure_drop_spread=0.0,
)


def study_of(folder: Path, *overrides: str, more: str = "", text: str = PLATES) -> Study:
    path = folder / "sink.yaml"
    path.write_text(text + more, encoding="utf-8")
    return load_study(path, overrides)


def solved(**changes: float) -> Solution:
    return Solution("converged", replace(MEASURED, **changes), cells=1000, iterations=200)


def store(study: Study, folder: Path, *solutions: Solution | None) -> Path:
    """A results folder with these solutions, in the order of the manifest's designs."""
    manifest = Manifest.of(study)
    manifest.save(folder)
    for case, solution in zip(manifest.designs, solutions, strict=True):
        if solution:
            solution.save(folder / "cases" / case / "result.json")
    return folder
