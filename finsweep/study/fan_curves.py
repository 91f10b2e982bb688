"""From points as they were typed or digitised to a curve, and telling several curves from one."""

from collections.abc import Sequence
from itertools import combinations, groupby, pairwise
from statistics import median
from typing import NamedTuple

from ..design import Fan
from ..errors import InputError

# As shares of the greatest flow or pressure.
_SLIP = 0.03  # how far a digitiser's point may lie beyond an axis
_NOISE = 0.05  # a rise or a step that is smaller says nothing about the fan
_STEP_WIDTH = 0.01  # a vertical step is spread over this much flow, so that a heat sink's curve can cross it
MERGED = "Give each curve's speed in a column headed rpm, or keep one curve to a file."


class Point(NamedTuple):
    flow: float
    pressure: float
    line: int
    speed: float | None = None  # rpm
    label: str = ""


def are_separate(groups: Sequence[Sequence[Point]]) -> bool:
    """Whether these are curves side by side, and not stretches of one."""
    if not 1 < len(groups) <= 200 or any(len(group) < 2 for group in groups):
        return False
    spans = [(min(p.flow for p in group), max(p.flow for p in group)) for group in groups]
    return any(min(a[1], b[1]) > max(a[0], b[0]) for a, b in combinations(spans, 2))


def by_speed(points: Sequence[Point]) -> dict[float | None, list[Point]]:
    """The points of each speed. A measured speed wanders along one curve, so near ones may count as one."""
    timed = sorted((point for point in points if point.speed), key=lambda point: point.speed or 0)
    if not timed:
        return {None: list(points)}
    speeds = [point.speed or 0.0 for point in timed]
    if len(timed) < len(points) and speeds[0] < speeds[-1]:
        line = next(point.line for point in points if not point.speed)
        raise InputError(f"line {line} has no speed, and other lines have several. Fill it in.")
    for gap in (1.0, 1.03, 1.1):
        groups = [[timed[0]]]
        for (before, speed), point in zip(pairwise(speeds), timed[1:], strict=True):
            if speed > before * gap:
                groups.append([])
            groups[-1].append(point)
        # Readings that wander repeat by chance, but then lie close together and cover only a stretch.
        if are_separate(groups) and (speeds[-1] > 1.1 * speeds[0] or all(map(_is_whole_curve, groups))):
            return {
                median(p.speed or 0 for p in group): sorted(group, key=lambda p: p.line) for group in groups
            }
    if speeds[-1] > 1.35 * speeds[0]:
        raise InputError(
            f"the speeds run from {speeds[0]:g} to {speeds[-1]:g} rpm, without a curve for each. Give at "
            "least two points at each speed."
        )
    return {median(speeds): list(points)}


def _is_whole_curve(points: Sequence[Point]) -> bool:
    flows, pressures = [p.flow for p in points], [p.pressure for p in points]
    return min(flows) < 0.2 * max(flows) and min(pressures) < 0.2 * max(pressures)


def curve_of(points: Sequence[Point]) -> tuple[Fan, list[str]]:
    """The curve through points in the file's order, and a sentence for each thing that was mended."""
    notes = []
    most_flow, most = max(p.flow for p in points), max(p.pressure for p in points)
    for point in points:
        if point.flow < -_SLIP * max(most_flow, 0) or point.pressure < -_SLIP * max(most, 0):
            raise InputError(f"line {point.line}: the flow or the pressure is below zero. Remove the point.")
    if slipped := [str(point.line) for point in points if min(point.flow, point.pressure) < 0]:
        notes.append(f"A value just below zero is taken as zero, on line {', '.join(slipped[:8])}.")
    typed = list(dict.fromkeys((max(point.flow, 0.0), max(point.pressure, 0.0)) for point in points))
    ordered = sorted(typed, key=lambda pair: (pair[0], -pair[1]))
    levels = [(flow, [pair[1] for pair in same]) for flow, same in groupby(ordered, key=lambda pair: pair[0])]
    if len(levels) < 2:
        raise InputError("a fan curve needs at least two points. Add the data sheet's others.")
    if ordered[0][1] <= ordered[-1][1]:
        raise InputError("the pressure does not fall as the flow rises. Check the two columns.")
    if _are_merged([(max(p.flow, 0.0), p.pressure) for p in points], ordered, most):
        raise InputError(f"the points zigzag, as those of several curves do. {MERGED}")
    curve = []
    for at, (flow, pressures) in enumerate(levels):
        if len(pressures) == 1:
            curve.append((flow, pressures[0]))
            continue
        before, after = levels[max(at - 1, 0)][0], levels[min(at + 1, len(levels) - 1)][0]
        half = _STEP_WIDTH * most_flow / 2
        curve += [
            (flow - min(half, (flow - before) / 3), pressures[0]),
            (flow + min(half, (after - flow) / 3), pressures[-1]),
        ]
    if len(curve) > len(levels):
        notes.append(
            f"Where a flow has two pressures, the step is spread over {100 * _STEP_WIDTH:g} % of the flows."
        )
    flows, pressures_in_order = zip(*curve, strict=True)
    return Fan(flows, pressures_in_order), notes


def _are_merged(
    typed: Sequence[tuple[float, float]], ordered: Sequence[tuple[float, float]], most: float
) -> bool:
    """One curve may have a stall: a dip or a step. More than that is several curves."""
    noise = _NOISE * most
    steps = [a[0] for a, b in pairwise(ordered) if a[0] == b[0] and a[1] - b[1] > noise]
    rises, lowest, climbing = 0, ordered[0][1], False
    for (_, before), (_, pressure) in pairwise(ordered):
        if pressure < before:
            lowest, climbing = pressure, False
        elif pressure - lowest > noise and not climbing:
            rises, climbing = rises + 1 + (lowest <= 0.01 * most), True  # no fan recovers from no pressure
    if rises > 1 or len(steps) > 2 or ordered[0][0] in steps:
        return True
    # In the file's order, a second curve starts by going a long way back.
    span = ordered[-1][0] - ordered[0][0]
    moves = [b[0] - a[0] for a, b in pairwise(typed) if b[0] != a[0]]
    forward = 1 if sum(move > 0 for move in moves) * 2 > len(moves) else -1
    back = [n for n, move in enumerate(moves) if forward * move < -0.25 * span]
    restarts = bool(back) and all(b - a > 1 for a, b in pairwise([-1, *back, len(moves)]))
    spent = [flow for flow, pressure in ordered if pressure <= 0.01 * most]
    return restarts and bool(rises or steps or (spent and spent[-1] - spent[0] > 0.1 * span))
