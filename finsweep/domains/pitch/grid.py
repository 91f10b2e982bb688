"""Where the mesh lines of one pitch lie, and which cells are fluid or solid."""

import math
from itertools import pairwise

import numpy as np

from ...design import Design, Fins
from ...mesh.grading import Floats, Span, axis, centres
from ...mesh.grid import FLUID, SAME_PLANE, SOLID, VOID, Layers
from ...mesh.sizing import Sizes, approach_velocity
from ..lattice import Lattice

WAKE_GROWTH = 1.15  # behind pins, whose last bubble reaches past the base


def run_lengths(design: Design) -> tuple[float, float]:
    """The inlet and outlet runs: long enough that doubling them changes little."""
    fins, fluid = design.fins, design.flow.fluid
    velocity = approach_velocity(design)
    diffusion_length = fluid.kinematic_viscosity / min(1, fluid.prandtl) / velocity
    inlet = max(1.5 * fins.pitch, 12 * diffusion_length)
    # The outlet must not disturb the wakes. A laminar wake decays over U p^2 / (4 pi^2 nu).
    decay = velocity * fins.pitch**2 / (4 * math.pi**2 * fluid.kinematic_viscosity)
    longest = 60 if design.solver.turbulence == "laminar" else 15
    outlet = min(max(3 * decay, 6 * fins.pitch), longest * fins.pitch)
    if fins.tip_clearance:
        # The bypass disturbs the flow on the scale of the duct, not of the pitch.
        inlet, outlet = max(inlet, fins.duct_height), max(outlet, 3 * fins.duct_height)
    return inlet * design.mesh.run_scale, outlet * design.mesh.run_scale


def layers(design: Design, x: Floats, y: Floats, z: Floats) -> Layers:
    """The plan views of a slab, of the fins and of the clearance, and which one each layer of cells has."""
    fins = design.fins
    xc, yc, zc = centres(x)[:, None], centres(y)[None, :], centres(z)
    over_base = (xc > 0) & (xc < fins.flow_length)
    row, along = np.divmod(xc, fins.length + fins.row_gap)
    across = (yc - row % 2 * fins.shift + fins.pitch / 2) % fins.pitch - fins.pitch / 2
    in_fin = over_base & (not fins.is_round) & (along < fins.length) & (np.abs(across) < fins.thickness / 2)
    plans = [
        np.broadcast_to(np.where(over_base, SOLID, VOID), in_fin.shape),
        np.where(in_fin, SOLID, FLUID),
        np.full(in_fin.shape, FLUID),
    ]
    which = np.select([zc < 0, zc < fins.height], [0, 1], 0 if fins.cover else 2)
    return [plan.astype(np.int8) for plan in plans], which


def row_spans(fins: Fins, sizes: Sizes) -> list[Span]:
    """From the first leading edge to the last trailing one."""
    continuous, growth = fins.is_continuous, sizes.growth_x
    rows, length = (1, fins.flow_length) if continuous else (fins.rows, fins.length)
    largest, spans = sizes.largest_x * length / fins.length, list[Span]()
    for row in range(rows):
        start, last = spans[-1].end if spans else 0.0, row == rows - 1
        end = sizes.trailing if last or fins.row_gap else sizes.leading
        spans.append(Span(start, start + length, sizes.leading, end, largest, growth))
        if fins.row_gap and not last:
            between = sizes.trailing, sizes.leading, sizes.largest_between
            spans.append(Span(start + length, start + length + fins.row_gap, *between, growth))
    return spans


def lines_along(design: Design, sizes: Sizes) -> Floats:
    (inlet, outlet), fins, refinement = run_lengths(design), design.fins, design.mesh.refinement
    longest = max(700 * sizes.side, outlet / 12)  # checkMesh remarks on an aspect ratio of 1,000
    if not fins.is_round:
        rows = row_spans(fins, sizes)
        before = Span(-inlet, 0, math.inf, sizes.leading, math.inf, sizes.growth_x)
        after = Span(rows[-1].end, rows[-1].end + outlet, sizes.trailing, math.inf, longest, sizes.growth_x)
        return axis([before, *rows, after], refinement)
    pins, length = Lattice(design, sizes), fins.flow_length
    over, cell = pins.along(), pins.cell
    before_pins = [Span(-inlet, 0, math.inf, cell, math.inf, sizes.growth_x)]
    behind_pins = [Span(length, length + outlet, cell, math.inf, longest, WAKE_GROWTH)]
    if fins.apron:
        before_pins.append(Span(0, over[0], cell, cell, math.inf, sizes.growth_x))
        behind_pins.insert(0, Span(over[-1], length, cell, cell, math.inf, WAKE_GROWTH))
    return np.concatenate([axis(before_pins, refinement), over[1:-1], axis(behind_pins, refinement)])


def lines_across(design: Design, sizes: Sizes) -> Floats:
    fins, pitch = design.fins, design.fins.pitch
    if fins.is_round:
        return Lattice(design, sizes).across(halved=design.solver.sides == "symmetry")
    walls: list[float] = []
    for centre in (0, fins.shift):
        for wall in ((centre - fins.thickness / 2) % pitch, (centre + fins.thickness / 2) % pitch):
            if all(SAME_PLANE < abs(wall - other) / pitch < 1 - SAME_PLANE for other in walls):
                walls.append(wall)
    walls.sort()

    def through(planes: list[float], is_wall: list[bool]) -> Floats:
        ends = [sizes.side if wall else math.inf for wall in is_wall]
        spans = [
            Span(*pair, *size, sizes.largest_y, sizes.growth_y)
            for pair, size in zip(pairwise(planes), pairwise(ends), strict=True)
        ]
        return axis(spans, design.mesh.refinement)

    if fins.is_mirrored:
        inner = [wall for wall in walls if wall < pitch / 2]
        half = through([0, *inner, pitch / 2], [False, *(True for _ in inner), False])
        if design.solver.sides == "symmetry":
            return half
        # Linear solvers precondition poorly across a periodic side, so it goes between the fins if it can.
        lines, start = (
            np.concatenate([half, pitch - half[-2::-1]]),
            0.0 if fins.shift else pitch / 2,
        )
    else:
        planes = [*walls, walls[0] + pitch]
        lines = through(planes, [True] * len(planes))
        widest = int(np.argmax(np.diff(planes)))
        start = (planes[widest] + planes[widest + 1]) / 2
        lines = lines if np.isin(lines, planes, invert=True).any() else np.sort(np.append(lines, start))
    return _window(lines, start + design.mesh.window_shift * pitch, walls, pitch)


def _window(lines: Floats, start: float, walls: list[float], pitch: float) -> Floats:
    """One pitch of the repeating lines, from the one nearest `start` that is not on a fin's side."""

    def distance(to: float) -> Floats:
        return np.abs((lines[:-1] - to + pitch / 2) % pitch - pitch / 2)

    on_wall = np.min([distance(wall) for wall in walls], axis=0) <= SAME_PLANE * pitch
    first = int(np.argmin(np.where(on_wall, np.inf, distance(start))))
    return np.concatenate([lines[first:-1], lines[: first + 1] + pitch])


def lines_up(design: Design, sizes: Sizes) -> Floats:
    fins, growth = design.fins, sizes.growth_z
    shroud = sizes.floor if design.flow.top == "wall" else math.inf
    tip = sizes.floor if fins.tip_clearance or fins.cover else shroud
    root = min(fins.thickness, design.base.thickness) / 4  # the heat crowds into the fin's root
    spans = [
        Span(-design.base.thickness, 0, math.inf, root, math.inf, growth),
        Span(0, fins.height, sizes.floor, tip, sizes.largest_z, growth),
    ]
    if fins.tip_clearance:
        spans.append(Span(fins.height, fins.duct_height, tip, shroud, fins.duct_height / 4, growth))
    if fins.cover:
        root = min(fins.thickness, fins.cover) / 4
        spans.append(Span(fins.height, fins.height + fins.cover, root, math.inf, math.inf, growth))
    return axis(spans, design.mesh.refinement)
