"""The shapes of fins: how many stand on a base, where, and what the whole part weighs."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from .geometry import PitchGeometry
from .records import Design

FINS_WITHOUT_WIDTH = 10
MOST_FINS = 5000
_MM = 1e3
_SLACK = 1e-6  # of the pitch: a fin that overhangs by less still fits


@dataclass(frozen=True)
class Part:
    """x is along the flow, y across it, and z up from the underside. A corner of the base is the origin."""

    design: Design
    length: float
    width: float
    places: tuple[tuple[float, float], ...]  # the centre of each fin's root
    notes: tuple[str, ...]

    @property
    def volume(self) -> float:
        fins, floor = self.design.fins, self.length * self.width
        return float(SHAPES[fins.shape].volume(fins, len(self.places), floor, self.design.base.thickness))

    @property
    def height(self) -> float:
        return self.design.base.thickness + self.design.fins.height + self.design.fins.cover

    @property
    def mass(self) -> float | None:
        return self.design.solid.density and self.design.solid.density * self.volume

    def describe(self) -> str:
        fins = self.design.fins
        size = " x ".join(f"{_MM * side:.4g}" for side in (self.length, self.width, self.height))
        what = "pins" if fins.shape == "pin" else "fins" if fins.rows == 1 else f"fins in {fins.rows} rows"
        mass = f", {1e3 * self.mass:.4g} g" if self.mass else ""
        sizes = f"{_MM * fins.thickness:.4g} mm thick and {_MM * fins.gap:.4g} mm apart"
        return " ".join([f"{size} mm{mass}, with {len(self.places)} {what}, {sizes}.", *self.notes])


class Shape(ABC):
    """One kind of fin. `section` and `volume` take one design's numbers or many designs' arrays."""

    @abstractmethod
    def section(self, fins: PitchGeometry) -> Any:
        """The area of one fin's root."""

    @abstractmethod
    def part(self, design: Design) -> Part:
        """The whole heat sink. Raises InputError if it can't be built."""

    def volume(self, fins: PitchGeometry, count: Any, base_area: Any, base_thickness: Any) -> Any:
        """Of `count` fins, all rows together, with their base and cover."""
        return base_area * (base_thickness + fins.cover) + count * self.section(fins) * fins.height


class Plates(Shape):
    """As many as fit the base's width, centred on it. Shifted rows lack a fin that would overhang."""

    def section(self, fins: PitchGeometry) -> Any:
        return fins.thickness * fins.length

    def across(self, fins: PitchGeometry, width: Any) -> tuple[Any, Any]:
        """The fins in the first row, and in a shifted one."""
        count = ((width + fins.gap) / fins.pitch + _SLACK) // 1
        margin = (width + fins.gap - count * fins.pitch) / 2
        return count, count - (fins.shift > margin + _SLACK * fins.pitch)

    def count(self, fins: PitchGeometry, width: Any) -> Any:
        first, shifted = self.across(fins, width)
        return first * ((fins.rows + 1) // 2) + shifted * (fins.rows // 2)

    def part(self, design: Design) -> Part:
        fins, notes = design.fins, []
        width = design.base.width or FINS_WITHOUT_WIDTH * fins.pitch - fins.gap
        if not design.base.width:
            notes.append(f"The study has no base.width, so this is {FINS_WITHOUT_WIDTH} fins wide.")
        counts = [int(count) for count in self.across(fins, width)]
        _require_few(counts[0] * fins.rows)
        first = (width - (counts[0] - 1) * fins.pitch) / 2
        places = tuple(
            (
                row * (fins.length + fins.row_gap) + fins.length / 2,
                first + n * fins.pitch + row % 2 * fins.shift,
            )
            for row in range(fins.rows)
            for n in range(counts[row % 2])
        )
        if counts[1] < counts[0]:
            notes.append("Offset rows lack the fin that would overhang the edge.")
        return Part(design, fins.flow_length, width, places, tuple(notes))


class Pins(Shape):
    """Round, on a square grid where their count allows one."""

    def section(self, fins: PitchGeometry) -> Any:
        return math.pi * fins.thickness**2 / 4

    def part(self, design: Design) -> Part:
        fins, count = design.fins, design.fins.count or 1
        length, width = design.base.length or fins.pitch, design.base.width or fins.pitch
        _require_few(count)
        rows = min(count, max(1, round(length / fins.pitch)))
        counts = [(count + row) // rows for row in range(rows)]
        if fins.thickness >= min(length / rows, width / counts[-1]):
            raise InputError(
                f"{count} pins of {_MM * fins.thickness:.4g} mm touch when set out in {rows} rows. "
                "Use thinner pins, or a count that fills a rectangle."
            )
        places = tuple(
            ((row + 0.5) * length / rows, (n + 0.5) * width / across)
            for row, across in enumerate(counts)
            for n in range(across)
        )
        square = count % rows == 0 and math.isclose(length / rows, fins.pitch)
        notes = () if square else (f"The pins fill no square grid, so they are spread over {rows} rows.",)
        return Part(design, length, width, places, notes)


SHAPES: dict[str, Shape] = {"plate": (PLATES := Plates()), "pin": (PINS := Pins())}


def part_of(design: Design) -> Part:
    return SHAPES[design.fins.shape].part(design)


def _require_few(fins: int) -> None:
    if fins > MOST_FINS:
        raise InputError(
            f"{fins:,} fins are too many for a whole heat sink: the limit is {MOST_FINS:,}. Narrow the base."
        )
