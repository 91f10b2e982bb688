"""Mesh lines along one axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
LEAST_STEP = 0.35  # of a whole one: a smaller remainder joins its neighbour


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

    They are steps of one smooth stretching, so that refinement scales every cell alike. What is left over
    from a whole number of steps goes to the cell furthest from a wall, which matters least: the others then
    follow a design's sizes without a jump.
    """
    length, slope = span.end - span.start, math.log(span.growth)
    # The local size that makes the first whole cell as large as asked.
    first, last = (size * slope / (span.growth - 1) for size in (span.first, span.last))
    half = np.concatenate([[0], np.geomspace(1e-6, 0.5, 600)])
    along = length * np.concatenate([half, 1 - half[-2::-1]])
    size = np.minimum(np.minimum(first + slope * along, last + slope * (length - along)), span.largest)
    cells = np.concatenate([[0], np.cumsum(np.diff(along) * 2 / (size[1:] + size[:-1]))])
    count = max(1, math.ceil(cells[-1] * refinement - LEAST_STEP))
    walls = [end < span.largest for end in (span.first, span.last)]
    inward = np.array([np.arange(count), np.arange(count)[::-1]])[walls].min(axis=0, initial=count)
    takes = inward == inward.max()
    steps = 1 + (cells[-1] * refinement - count) * takes / takes.sum()
    lines: Floats = span.start + np.interp(np.cumsum([0, *steps]) / refinement, cells, along)
    lines[-1] = span.end
    return lines


def axis(spans: Sequence[Span], refinement: float) -> Floats:
    return np.concatenate([[spans[0].start], *(graded(span, refinement)[1:] for span in spans)])


def centres(lines: Floats) -> Floats:
    return (lines[1:] + lines[:-1]) / 2


def cell_at(lines: Floats, places: Floats) -> Indices:
    """The cell that holds each place. A place past either end, as by rounding, is in the end cell."""
    return np.searchsorted(lines[1:-1], places)


def distinct(values: Floats, noise: float) -> tuple[Floats, Indices]:
    """The distinct coordinates, whatever their rounding errors, and each value's index among them."""
    ordered = np.sort(values)
    lines = ordered[np.concatenate([[True], np.diff(ordered) > noise])]
    return lines, np.searchsorted(lines, values, side="right") - 1
