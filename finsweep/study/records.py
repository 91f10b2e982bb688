"""The plain records that a study hands out."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ..design import Design
from ..design.fans import STANDARD_DENSITY
from ..design.identity import case_id

Value = float | int | str | bool
Keys = dict[str, Value]


@dataclass(frozen=True)
class Case:
    """One row of a study: the values of its swept keys, in SI, and the design that they give."""

    keys: Keys
    design: Design

    @cached_property
    def id(self) -> str:
        return case_id(self.design)


@dataclass(frozen=True)
class Constraint:
    column: str  # a result column or a dotted key
    op: Literal["<=", ">="]
    value: float
    text: str


@dataclass(frozen=True)
class Optimize:
    minimize: tuple[str, ...] = ()
    maximize: tuple[str, ...] = ()
    subject_to: tuple[Constraint, ...] = ()
    vary: dict[str, tuple[float, float]] = field(default_factory=dict)
    budget: int = 15
    seed: int = 0


SOURCE_NAME = r"[\w-]{1,40}"


def _of_fan(name: str, otherwise: float) -> Callable[[Design], Value | None]:
    """A stored design may have a fan without a setup."""
    return lambda design: (
        (getattr(design.flow.fan_setup, name, None) or otherwise) if design.flow.fan else None
    )


_DERIVED: dict[str, Callable[[Design], Value | None]] = {
    "fins.gap_ratio": lambda design: design.fins.thickness and design.fins.gap / design.fins.thickness,
    "fins.total_length": lambda design: design.fins.flow_length,
    "fins.diameter": lambda design: design.fins.thickness,
    "fins.fill": lambda design: design.fins.thickness / design.fins.pitch,
    "fins.row_pitch": lambda design: (
        design.fins.row_pitch if design.fins.is_round and design.fins.row_gap else None
    ),
    "flow.orientation": lambda design: (
        (design.flow.orientation or "vertical") if design.flow.natural else None
    ),
    "fins.per_side": lambda design: round((design.fins.count or 0) ** 0.5) or None,
    "flow.fluid": lambda design: design.flow.fluid.name,
    "flow.altitude": lambda design: design.flow.altitude or (None if design.flow.pressure else 0.0),
    "flow.fan_speed": _of_fan("speed", 1.0),
    "flow.fan.parallel": _of_fan("parallel", 1),
    "flow.fan.series": _of_fan("series", 1),
    "flow.fan.density": lambda design: (
        None if design.flow.fluid.is_liquid else _of_fan("rated_density", STANDARD_DENSITY)(design)
    ),
    "duct": lambda design: "open" if design.duct and design.duct.open else None,
}


def split_source(name: object) -> tuple[str, str] | None:
    """The source and the rest of a key or column such as `sources.cpu.x`."""
    found = re.fullmatch(rf"sources\.({SOURCE_NAME})\.(\w+)", name) if isinstance(name, str) else None
    return (found[1], found[2]) if found else None


def key_value(design: Design, key: str) -> Value | None:
    """What a dotted key is for this design, however the study put it. None where it does not apply."""
    if key in _DERIVED:
        return _DERIVED[key](design)
    found: object = design
    if key.startswith("sources.") and (parts := split_source(key)):
        found, key = next((source for source in design.sources if source.name == parts[0]), None), parts[1]
    for part in key.split("."):
        found = getattr(found, part, None)
    return found if isinstance(found, Value) else None
