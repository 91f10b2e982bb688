"""A slider for each source's power. In forced flow the temperatures are linear in the powers."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from finsweep.design import Design
from finsweep.mesh.grading import Floats
from finsweep.results.solution import Figures
from finsweep.results.underside import source_excess

from ..compare.cases import Results
from ..plots.pictures import ZERO_CELSIUS
from .cases import load_solution

MOST_CASES = 60


def influence(design: Design, figures: Figures) -> Floats | None:
    """K/W: the rise under each source (columns) for a watt in each (rows). None if it is not known."""
    if design.is_whole:
        return np.array(figures.influence)[:, :-1] if figures.influence else None
    # One pitch has the mean rise, and the series has the rest. Each source in turn takes all the power.
    total, rise = design.base.power or 0.0, figures.base_temperature - design.flow.temperature
    alone = (
        replace(design, sources=tuple(replace(each, power=total * (each is on)) for each in design.sources))
        for on in design.sources
    )
    return np.array([(rise + source_excess(each, figures, figures)) / total for each in alone])


def power_sliders(folder: Path, results: Results, best: Sequence[int]) -> list[dict[str, Any]]:
    """What the page's script needs of each case that has sources and an influence matrix."""
    found = []
    for n in best[:MOST_CASES]:
        design, solution = results.rows[n].design, load_solution(folder / "cases" / results.rows[n].id)
        if not (design.sources and solution and solution.figures):
            continue
        if (matrix := influence(design, solution.figures)) is not None:
            sources = [{"name": s.name, "power": s.power, "resistance": s.resistance} for s in design.sources]
            error = float(results.values("uncertainty_heat_rate")[n])
            ambient = design.flow.temperature - ZERO_CELSIUS
            found.append(
                {
                    "name": results.names[n],
                    "ambient": ambient,
                    "error": error,
                    "sources": sources,
                    "matrix": matrix.tolist(),
                }
            )
    return found
