"""Where rays from a heat sink's surface meet it again."""

import numpy as np

from ..design import Design
from ..domains.lattice import fin_centres
from ..mesh.grading import Floats

REPEATS = 8  # pitches traced on each side of a single one


def diffuse(normal: Floats, shares: Floats) -> Floats:
    """Directions by Lambert's law, from two numbers between 0 and 1 for each."""
    up, turn = 1 - 2 * shares[:, 0], 2 * np.pi * shares[:, 1]
    flat = np.sqrt(1 - up**2)
    direction = normal + (1 - 1e-9) * np.column_stack([flat * np.cos(turn), flat * np.sin(turn), up])
    return np.asarray(direction / np.linalg.norm(direction, axis=1, keepdims=True))


def first_hits(design: Design, origin: Floats, direction: Floats) -> tuple[Floats, Floats]:
    """How far each ray goes, which is infinite if it misses, and the solid's outward normal there."""
    fins = design.fins
    with np.errstate(divide="ignore"):
        per_step = 1 / direction.T.copy()
    start = origin.T.copy()
    nearest, normal = np.full(len(origin), np.inf), np.zeros_like(origin)

    def between(axis: int, low: float, high: float) -> tuple[Floats, Floats]:
        with np.errstate(invalid="ignore"):
            ends = (low - start[axis]) * per_step[axis], (high - start[axis]) * per_step[axis]
        return np.minimum(*ends), np.maximum(*ends)

    def box(*stretches: tuple[Floats, Floats]) -> None:
        entries, exits = zip(*stretches, strict=True)
        entry = np.maximum.reduce(entries)
        hit = np.flatnonzero((entry > 0) & (entry < np.minimum.reduce(exits)) & (entry < nearest))
        axis = np.array([each[hit] for each in entries]).argmax(axis=0)
        nearest[hit], normal[hit] = entry[hit], -np.eye(3)[axis] * np.sign(direction[hit])

    def pin(x: float, y: float, upright: tuple[Floats, Floats]) -> None:
        aside = (start[0] - x) * direction[:, 1] - (start[1] - y) * direction[:, 0]
        near = np.flatnonzero(aside**2 < level * (fins.thickness / 2) ** 2)
        offset, way = origin[near, :2] - [x, y], direction[near, :2]
        middle = -(offset * way).sum(axis=1) / level[near]
        half = np.sqrt(level[near] * (fins.thickness / 2) ** 2 - aside[near] ** 2) / level[near]
        entry = np.maximum(middle - half, upright[0][near])
        hit = (entry > 0) & (entry < np.minimum(middle + half, upright[1][near])) & (entry < nearest[near])
        radial = np.pad((offset + entry[:, None] * way) / (fins.thickness / 2), ((0, 0), (0, 1)))
        nearest[near[hit]] = entry[hit]
        normal[near[hit]] = np.where((entry > middle - half)[:, None], radial, [0, 0, 1])[hit]

    half = (design.base.width or 0.0) / 2 if design.is_whole else 1e3 * fins.pitch
    plan, level = (between(0, 0, fins.flow_length), between(1, -half, half)), 1 - direction[:, 2] ** 2
    box(*plan, between(2, -design.base.thickness, 0))
    if fins.cover:
        box(*plan, between(2, fins.height, fins.height + fins.cover))
    upright = between(2, 0, fins.height)
    for row in range(fins.rows if fins.height else 0):
        x, across = fins.first_row + row * fins.row_pitch, fin_centres(design, row)
        along = between(0, x - fins.length / 2, x + fins.length / 2)
        for y in across if design.is_whole else across[-1] + np.arange(-REPEATS, REPEATS + 1) * fins.pitch:
            if fins.is_round:
                pin(x, y, upright)
            else:
                box(along, between(1, y - fins.thickness / 2, y + fins.thickness / 2), upright)
    return nearest, normal
