"""Exact sizes and areas of one pitch of fins.

The fins of rows 0, 2, 4... are centred on y = 0, those of the other rows on y = offset * pitch.
A pin stands in the middle of a cell, one pitch wide and one row pitch long. The
formulas are plain arithmetic, so that they serve one design's numbers and many designs' arrays alike.
"""

import math
from functools import cached_property
from typing import Any

_SLACK = 1e-6  # of the pitch: a fin that overhangs by less still fits


def _positive(value: Any) -> Any:
    return value * (value > 0)


class PitchGeometry:
    """For a record with the sizes of `Fins`."""

    thickness: Any
    height: Any
    length: Any
    gap: Any
    rows: Any
    row_gap: Any
    offset: Any
    tip_clearance: Any
    cover: Any
    apron: Any
    is_round: Any

    @cached_property
    def pitch(self) -> Any:
        return self.thickness + self.gap

    @cached_property
    def flow_length(self) -> Any:
        """The length of the base. For plates it runs from the first leading edge to the last trailing one."""
        return self.rows * self.length + (self.rows - 1 + self.is_round) * self.row_gap + 2 * self.apron

    @property
    def row_pitch(self) -> Any:
        return self.length + self.row_gap

    @property
    def first_row(self) -> Any:
        """The x of the first row's middle."""
        return self.apron + (self.length + self.row_gap * self.is_round) / 2

    @property
    def section(self) -> Any:
        """The area of one fin's root."""
        return self.thickness * self.length * (1 - (1 - math.pi / 4) * self.is_round)

    def across(self, width: Any) -> tuple[Any, Any]:
        """How many fins fit this width in the first row, and in a shifted one. A pin needs its whole cell."""
        room = width + self.gap * (1 - self.is_round)
        count = (room / self.pitch + _SLACK) // 1 * (self.height > 0)
        return count, count - (self.shift > (room - count * self.pitch) / 2 + _SLACK * self.pitch)

    def count_on(self, width: Any) -> Any:
        """All rows together."""
        first, shifted = self.across(width)
        return first * ((self.rows + 1) // 2) + shifted * (self.rows // 2)

    def volume(self, count: Any, base_area: Any, base_thickness: Any) -> Any:
        """Of `count` fins with their base and cover."""
        return base_area * (base_thickness + self.cover) + count * self.section * self.height

    @property
    def duct_height(self) -> Any:
        return self.height + self.tip_clearance

    @cached_property
    def shift(self) -> Any:
        return self.offset * self.pitch * (self.rows > 1)

    @property
    def is_continuous(self) -> Any:
        """Whether the rows touch in line, and so are one long fin."""
        return (self.row_gap == 0) & (self.shift == 0)

    @property
    def is_mirrored(self) -> Any:
        """Whether y = 0 and y = pitch / 2 are planes of symmetry."""
        return (self.shift == 0) | (self.offset == 0.5)

    @cached_property
    def overlap(self) -> Any:
        """The width that a fin shares with the next row's fins, seen along the flow."""
        return _positive(self.thickness - self.shift) + _positive(self.shift - self.gap)

    @cached_property
    def throat(self) -> Any:
        """The narrowest open width in a pitch. Zero means that touching rows block the flow."""
        across = (self.gap - self.shift, self.shift - self.thickness)
        between_rows = sum((_positive(width) ** 2 + self.row_gap**2) ** 0.5 for width in across)
        return between_rows - _positive(between_rows - self.gap)

    @cached_property
    def footprint(self) -> Any:
        return self.rows * self.section

    @cached_property
    def floor_area(self) -> Any:
        return self.pitch * self.flow_length - self.footprint

    @property
    def half_perimeter(self) -> Any:
        return (self.length + self.thickness) * (1 - (1 - math.pi / 4) * self.is_round)

    @cached_property
    def side_area(self) -> Any:
        """The fins' faces and exposed ends."""
        hidden = (self.rows - 1) * self.overlap * (self.row_gap == 0)
        return 2 * (self.rows * self.half_perimeter - hidden) * self.height

    @cached_property
    def top_area(self) -> Any:
        """The cover or the tips, where fluid touches them."""
        return self.floor_area * (self.cover > 0) + self.footprint * (self.tip_clearance > 0)

    @cached_property
    def wetted_area(self) -> Any:
        return self.side_area + self.floor_area + self.top_area

    @cached_property
    def frontal_area(self) -> Any:
        return self.pitch * self.duct_height

    @cached_property
    def free_area(self) -> Any:
        """The open cross-section within a row, tip clearance included."""
        return self.frontal_area - self.thickness * self.height
