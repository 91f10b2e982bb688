"""The shapes of fins: how many stand on a base, where, and what the whole part weighs."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..errors import InputError
from .records import Design

FINS_WITHOUT_WIDTH = 10
MOST_FINS = 5000
_MM = 1e3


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
        return float(fins.volume(len(self.places), floor, self.design.base.thickness))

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
        if not self.places:
            return f"{size} mm{mass}, with no fins."
        sizes = f"{_MM * fins.thickness:.4g} mm thick and {_MM * fins.gap:.4g} mm apart"
        return " ".join([f"{size} mm{mass}, with {len(self.places)} {what}, {sizes}.", *self.notes])


class Shape(ABC):
    """One kind of fin. Its areas are in `geometry`."""

    @abstractmethod
    def part(self, design: Design) -> Part:
        """The whole heat sink. Raises InputError if it can't be built."""


class Rows(Shape):
    """As many as fit the base's width, centred on it. Shifted rows lack a fin that would overhang."""

    def part(self, design: Design) -> Part:
        fins, notes = design.fins, []
        width = design.base.width or FINS_WITHOUT_WIDTH * fins.pitch - fins.gap * (not fins.is_round)
        if not design.base.width:
            notes.append(f"The study has no base.width, so this is {FINS_WITHOUT_WIDTH} fins wide.")
        counts = [int(count) for count in fins.across(width)]
        _require_few(counts[0] * fins.rows)
        first = (width - (counts[0] - 1) * fins.pitch) / 2
        places = tuple(
            (
                row * fins.row_pitch + fins.first_row,
                first + n * fins.pitch + row % 2 * fins.shift,
            )
            for row in range(fins.rows)
            for n in range(counts[row % 2])
        )
        if counts[1] < counts[0]:
            notes.append("Offset rows lack the fin that would overhang the edge.")
        return Part(design, fins.flow_length, width, places, tuple(notes))


class Pins(Rows):
    """A mere count of them stands on a square grid, where it allows one."""

    def part(self, design: Design) -> Part:
        fins, count = design.fins, design.fins.count or 1
        if fins.row_gap:
            return super().part(design)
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


class Bare(Shape):
    def part(self, design: Design) -> Part:
        return Part(design, design.base_length, design.base.width or design.base_length, (), ())


SHAPES: dict[str, Shape] = {"plate": Rows(), "pin": Pins(), "none": Bare()}


def part_of(design: Design) -> Part:
    return SHAPES[design.fins.shape].part(design)


def _require_few(fins: int) -> None:
    if fins > MOST_FINS:
        raise InputError(
            f"{fins:,} fins are too many for a whole heat sink: the limit is {MOST_FINS:,}. Narrow the base."
        )
