"""A fan or pump as a machine: from its rated curves to the one that a heat sink meets, by the fan laws."""

import hashlib
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..errors import InputError
from .records import Fan, FanSetup

STANDARD_DENSITY = 1.2  # kg/m3: what data sheets give a fan's curve for
GRAVITY = 9.80665
LEAST_RPM = 10.0  # a speed below this is a fraction of the rated one
_BARE_LIQUID = 2000.0  # a pump's pressure below this many of an unnamed unit could be kPa, mbar or metres


def speed_text(speed: float) -> str:
    return f"{speed:.5g} rpm" if speed >= LEAST_RPM else f"{100 * speed:.4g} %"


@dataclass(frozen=True)
class RatedFan:
    """What a fan's file says. With `head_unit`, the curves' pressures are metres of the fluid."""

    curves: tuple[Fan, ...]
    speeds: tuple[float, ...] = ()  # rising, in rpm, one for each curve; a single curve may have none
    density: float | None = None  # of the gas that the curves are for, if the file says
    head_unit: float = 0.0  # the size in metres of the unit that the file gives a head in
    by_mass: bool = False  # the flows are kg/s, from a normal or standard volume
    bare: bool = False  # the pressures had no unit, and were taken as Pa
    final: bool = False  # the curve is one that a stored case was solved with, so no law applies

    @cached_property
    def name(self) -> str:
        """Tells fans apart, however they are run."""
        return f"curve {hashlib.sha256(''.join(map(repr, self.curves)).encode()).hexdigest()[:6]}"

    def installed(
        self,
        density: float,
        liquid: bool,
        *,
        speed: float | None = None,
        parallel: int = 1,
        series: int = 1,
        rated_density: float | None = None,
    ) -> tuple[Fan, FanSetup | None]:
        """The curve of all the fans together in a fluid of this `density`, and how it was got.

        Flow goes with speed, and pressure with its square and with a gas's density. `speed` is in rpm, or
        a fraction of the fastest curve's. A liquid's pressures are used as they are given.
        """
        if self.final:
            return self.curves[0], None
        self._refuse_doubt(liquid, rated_density)
        rated = rated_density or self.density or STANDARD_DENSITY
        as_given = liquid or self.head_unit
        weight = density * GRAVITY if self.head_unit else 1.0 if liquid else density / rated
        curve = _scaled(self._at(speed), parallel / (rated if self.by_mass else 1), series * weight)
        setup = FanSetup(self.name, speed or 1.0, parallel, series, density, None if as_given else rated)
        return curve, setup

    def _refuse_doubt(self, liquid: bool, rated_density: float | None) -> None:
        if liquid and self.bare and max(self.curves[-1].pressure) < _BARE_LIQUID:
            raise InputError(
                "the pressure has no unit, and for a pump these numbers could be kPa or a head. Put the "
                "unit in the heading, or in the study as flow.fan.pressure."
            )
        if liquid and self.by_mass:
            raise InputError("a normal or standard volume is a gas's. Give the pump's flow in L/min or m3/h.")
        if not liquid and 0 < self.head_unit < 0.3:
            raise InputError(
                "a gas's pressure is given as a length. For water gauge, write the unit as mmH2O or inH2O."
            )
        if rated_density and (liquid or self.head_unit):
            raise InputError(
                "flow.fan.density is for a gas's pressure, not for a liquid or a head. Remove it."
            )

    def _at(self, speed: float | None) -> Fan:
        named = ", ".join(map(speed_text, self.speeds))
        if speed is None and len(self.curves) > 1:
            raise InputError(
                f"there are curves for {named}. Choose with flow.fan_speed, such as "
                f"'{speed_text(self.speeds[-1])}', or sweep it."
            )
        if speed is None or not self.speeds:
            if speed and speed >= LEAST_RPM:
                raise InputError(
                    f"flow.fan_speed is {speed_text(speed)}, but the file gives no speed for its curve. "
                    "Add a column headed rpm, or give a share of the curve's speed, such as '80 %'."
                )
            return _at_ratio(self.curves[0], speed or 1.0)
        rpm = speed if speed >= LEAST_RPM else speed * self.speeds[-1]
        if not rpm / self.speeds[0] >= 0.05 or rpm / self.speeds[-1] > 2:
            raise InputError(
                f"flow.fan_speed is {speed_text(speed)}, too far from the file's {named} for the fan laws. "
                "Give 5 % to 200 % of that."
            )
        above = bisect(self.speeds, rpm)
        if above in (0, len(self.speeds)) or rpm == self.speeds[above - 1]:
            nearest = max(above - 1, 0)
            return _at_ratio(self.curves[nearest], rpm / self.speeds[nearest])
        low, high = self.speeds[above - 1 : above + 1]
        slower, faster = (
            _at_ratio(self.curves[above - 1], rpm / low),
            _at_ratio(self.curves[above], rpm / high),
        )
        return _blend(slower, faster, (rpm - low) / (high - low))

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "RatedFan":
        curves = tuple(Fan(tuple(each["flow_rate"]), tuple(each["pressure"])) for each in data["curves"])
        return replace(cls(**data), curves=curves, speeds=tuple(data["speeds"]))


def _scaled(fan: Fan, flow: float, pressure: float) -> Fan:
    return Fan(tuple(each * flow for each in fan.flow_rate), tuple(each * pressure for each in fan.pressure))


def _at_ratio(fan: Fan, ratio: float) -> Fan:
    return _scaled(fan, ratio, ratio**2)


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Linear, and level beyond the ends. `xs` must not fall."""
    at = bisect(xs, x)
    if at in (0, len(xs)):
        return ys[-1 if at else 0]
    return ys[at - 1] + (ys[at] - ys[at - 1]) * (x - xs[at - 1]) / (xs[at] - xs[at - 1])


def _blend(first: Fan, second: Fan, share: float) -> Fan:
    """`share` of the way from one curve to the other, between points equally far along each."""
    along = [
        [(flow - fan.flow_rate[0]) / (fan.flow_rate[-1] - fan.flow_rate[0]) for flow in fan.flow_rate]
        for fan in (first, second)
    ]
    stations = sorted({round(each, 9) for each in (*along[0], *along[1])})

    def mixed(ours: Sequence[float], theirs: Sequence[float]) -> tuple[float, ...]:
        return tuple(
            (1 - share) * interpolate(at, along[0], ours) + share * interpolate(at, along[1], theirs)
            for at in stations
        )

    return Fan(mixed(first.flow_rate, second.flow_rate), mixed(first.pressure, second.pressure))
