"""Finer cells where sources heat the base."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...design import Design
from ...mesh.grading import LEAST_STEP, Floats

CELLS = 10  # across a source, at least
GROWTH = 1.45


def refined(design: Design, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
    """The lines with more between them. The plan view of pins is fine enough, and can't be split."""
    sources, thickness, refinement = design.sources, design.base.thickness, design.mesh.refinement
    if not sources:
        return x, y, z

    def in_plan(lines: Floats, spans: Sequence[tuple[float, float]], base: tuple[float, float]) -> Floats:
        edges = [
            (at + end * size / 2, 0.0, min(size / CELLS, thickness / 2))
            for at, size in spans
            for end in (-1, 1)
        ]
        heated = [(at, size / 2, 1.5 * size / CELLS) for at, size in spans]
        return lines if design.fins.is_round else _split(lines, edges + heated, base, refinement)

    half = (design.base.width or 0.0) / 2
    least = min(thickness / 2, *(min(s.length, s.width) / CELLS for s in sources))
    return (
        in_plan(x, [(s.x, s.length) for s in sources], (0, design.base_length)),
        in_plan(y, [(s.y, s.width) for s in sources], (-half, half)),
        _split(z, [(-thickness, 0.0, least / 2)], (-thickness, 0), refinement),
    )


def _split(
    lines: Floats, wanted: Sequence[tuple[float, float, float]], base: tuple[float, float], refinement: float
) -> Floats:
    """Each of `wanted` is a middle, a reach either side of it, and the size of cell there."""
    parts = [lines[:1]]
    for a, b in pairwise(lines):
        middle = (a + b) / 2
        size = min(
            own + math.log(GROWTH) * max(0, abs(middle - at) - reach - (b - a) / 2)
            for at, reach, own in wanted
        )
        cells = math.ceil((b - a) * refinement / size - LEAST_STEP) if base[0] < middle < base[1] else 1
        parts.append(np.linspace(a, b, 1 + max(1, cells))[1:])
    return np.concatenate(parts)
