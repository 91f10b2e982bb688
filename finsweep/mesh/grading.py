"""Mesh lines along one axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Span:
    """A stretch between two planes of the geometry, with the cell sizes wanted at its ends."""

    start: float
    end: float
    first: float
    last: float
    largest: float
    growth: float


def graded(span: Span, refinement: float) -> Floats:
    """Lines that grow geometrically from both ends up to the largest size.

    They are equal steps of one smooth stretching, so that refinement scales every cell alike.
    """
    length, slope = span.end - span.start, math.log(span.growth)
    # The local size that makes the first whole cell as large as asked.
    first, last = (size * slope / (span.growth - 1) for size in (span.first, span.last))
    half = np.concatenate([[0], np.geomspace(1e-6, 0.5, 600)])
    along = length * np.concatenate([half, 1 - half[-2::-1]])
    size = np.minimum(np.minimum(first + slope * along, last + slope * (length - along)), span.largest)
    cells = np.concatenate([[0], np.cumsum(np.diff(along) * 2 / (size[1:] + size[:-1]))])
    count = max(1, round(cells[-1] * refinement))
    lines: Floats = span.start + np.interp(np.linspace(0, cells[-1], count + 1), cells, along)
    lines[-1] = span.end
    return lines


def axis(spans: Sequence[Span], refinement: float) -> Floats:
    return np.concatenate([[spans[0].start], *(graded(span, refinement)[1:] for span in spans)])


def centres(lines: Floats) -> Floats:
    return (lines[1:] + lines[:-1]) / 2
