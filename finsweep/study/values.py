"""The kinds of value that a key can take, as annotations that pydantic validates with."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pydantic_core import core_schema

from ..design.fans import LEAST_RPM
from ..errors import InputError
from ..reading.headings import measures
from ..reading.units import SI, read_quantity, split_quantity, unit_scale


class Rule:
    kind = "text"

    def read(self, raw: object) -> Any:
        raise NotImplementedError

    def allowed(self) -> str:
        """What may be written, for messages and the reference page."""
        return "text"

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


@dataclass(frozen=True)
class Quantity(Rule):
    """A number from `low` to `high`. Without a unit it must also lie within `bare`."""

    kind: str = "number"
    low: float = 0.0
    high: float = math.inf
    bare: tuple[float, float] = (-math.inf, math.inf)
    likely: str = ""  # the unit that was probably meant, or several joined by " or "
    usual: float = 0.0  # of several, the one that comes nearest to this is suggested
    instead: tuple[str, str] | None = None  # a kind that is often given by mistake, and the remedy

    def read(self, raw: object) -> float:
        unit = (split_quantity(str(raw)) or ("", ""))[1] if self.instead else ""
        if self.instead and unit and not unit_scale(unit, self.kind) and unit_scale(unit, self.instead[0]):
            wrong, remedy = self.instead
            raise InputError(f"'{unit}' is a unit of {wrong.replace('_', ' ')}. {remedy}")
        value, has_unit = read_quantity(raw, self.kind)
        possible = value >= 0 or self.low < 0 or self.kind == "temperature"  # in some unit
        if not has_unit and possible and not self.bare[0] <= value <= self.bare[1]:
            raise InputError(
                f"a bare number is SI, and {value:g} {SI[self.kind]} is implausible here. {self._hint(value)}"
            )
        return self.within(value)

    def _hint(self, number: float) -> str:
        """Only ever suggests a value that would be accepted."""
        meant = {}
        for unit in self.likely.split(" or "):
            with suppress(InputError):
                text = f"{number:g} {unit}"
                meant[text] = self.within(read_quantity(text, self.kind)[0])
        if not meant:
            return f"Give {self.allowed()}, with its unit."
        nearest = min(meant, key=lambda text: abs(math.log(meant[text] / self.usual)) if self.usual else 0)
        return f"Write the unit, such as '{nearest}'."

    def within(self, value: float) -> float:
        if not self.low <= value <= self.high:
            raise InputError(f"this is out of range. Give {self.allowed()}.")
        if self.kind == "length" and self.low >= 0 and 0 < value < 1e-6:
            raise InputError("this is under a micron, too thin to mesh. Give 0, or at least 1 um.")
        return value

    def allowed(self) -> str:
        if self.kind == "length" and self.low > 0:
            return f"{self.low * 1e3:g} mm to {self.high:g} m"
        return f"{self.low:g} to {self.high:g} {SI[self.kind]}".strip()


@dataclass(frozen=True)
class Interface(Quantity):
    """Per area, as a number. In K/W it stays text, since the area is another key's."""

    def read(self, raw: object) -> Any:
        parts = split_quantity(str(raw))
        if parts and parts[1] and unit_scale(parts[1], "resistance"):
            return f"{Quantity('resistance', 0, 1e4).read(raw)!r} K/W"
        return super().read(raw)


@dataclass(frozen=True)
class FanSpeed(Quantity):
    """A fraction of the curve's speed, or rpm. Their ranges lie apart, so one number can be either."""

    kind: str = "fan_speed"
    low: float = 0.05
    high: float = 2e5

    def read(self, raw: object) -> float:
        # Nobody gives rpm to three decimals.
        text = re.sub(r"^([1-9]\d{0,2})[,.](\d{3})(?=\s*(rpm|1?/min|u/min))", r"\1\2", str(raw), flags=re.I)
        value, has_unit = read_quantity(text, self.kind)
        if not has_unit and 5 <= value <= 200:
            raise InputError(f"this could be per cent or rpm. Write the unit, such as '{value:g} %'.")
        if has_unit and ("%" in text) != (value < LEAST_RPM):
            raise InputError(f"this is out of range. Give {self.allowed()}.")
        return self.within(value)

    def within(self, value: float) -> float:
        if 2 < value < 50:
            raise InputError(f"this is out of range. Give {self.allowed()}.")
        return super().within(value)

    def allowed(self) -> str:
        return "5 % to 200 %, or 50 to 200000 rpm"


@dataclass(frozen=True)
class Unit(Rule):
    """The name of a unit of one of the kinds in `of`."""

    of: str
    examples: str

    def read(self, raw: object) -> str:
        unit = str(raw).strip()
        if not measures(unit, self.of):
            raise InputError(f"give {self.allowed()}.")
        return unit

    def allowed(self) -> str:
        return f"a unit such as {self.examples}"


@dataclass(frozen=True)
class Whole(Quantity):
    def within(self, value: float) -> int:
        if value != round(super().within(value)):
            raise InputError(f"this is not whole. Give {self.allowed()}.")
        return round(value)

    def allowed(self) -> str:
        return f"a whole number, {self.low:.0f} to {self.high:.0f}"


class Choice(Rule):
    def __init__(self, *options: str, **aliases: str) -> None:
        self.options = options
        self.spellings = {self._plain(option): option for option in options} | aliases

    @staticmethod
    def _plain(raw: object) -> str:
        return re.sub(r"[\W_]", "", str(raw).lower())

    def read(self, raw: object) -> str:
        if self._plain(raw) not in self.spellings:
            raise InputError(f"this is not a choice here. Give {self.allowed()}.")
        return self.spellings[self._plain(raw)]

    def allowed(self) -> str:
        return " or ".join(self.options)


class Switch(Rule):
    def read(self, raw: object) -> bool:
        word = str(raw).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise InputError("give true or false.")
        return word in ("true", "yes", "on", "1")

    def allowed(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Name(Rule):
    what: str
    canonical: Callable[[str], str] = str

    def read(self, raw: object) -> str:
        if isinstance(raw, Real) or not str(raw).strip():
            raise InputError(f"give {self.what}.")
        return self.canonical(str(raw))

    def allowed(self) -> str:
        return self.what
