"""From dotted keys to a design's records, refusing what can't be built."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ..design import Base, Fins, Flow, Fluid, Mesh, Solid, Solver
from ..design.fans import RatedFan
from ..design.fluids import ATMOSPHERE, pressure_at, state_at
from ..design.materials import MATERIALS
from ..errors import InputError
from ..reading.text import located, quoted
from .schema import DRIVES, FAN_KEYS, FLUID_NUMBERS, KEYS

Settings = Mapping[str, Any]
FanReader = Callable[[str, str, str], RatedFan]  # from a file's name and the units of its two columns
_LEAST = 1e-6 * (1 - 1e-9)  # the schema's least length, for lengths that are derived


def missing(*keys: str, why: str = "") -> InputError:
    remedy = f"Give {KEYS[keys[0]].rule.allowed()}." if len(keys) == 1 else "Give one of them."
    return InputError(f"{' or '.join(keys)} is missing{why}. {remedy}")


def section(s: Settings, name: str) -> dict[str, Any]:
    return {key.partition(".")[2]: value for key, value in s.items() if key.startswith(f"{name}.")}


def build_fins(s: Settings) -> Fins:
    if "fins.height" not in s:
        raise missing("fins.height")
    return _pins(s) if s["fins.shape"] == "pin" else _plates(s)


def _plates(s: Settings) -> Fins:
    for key in ("fins.diameter", "fins.fill", "fins.per_side", "base.length"):
        if key in s:
            raise InputError(f"{key} is for pins. Remove it, or set fins.shape to pin.")
    if "fins.thickness" not in s:
        raise missing("fins.thickness")
    thickness, rows, row_gap = s["fins.thickness"], s["fins.rows"], s["fins.row_gap"]
    gap = _gap(s, thickness)
    if "fins.length" in s:
        length = s["fins.length"]
    elif "fins.total_length" in s:
        length = (s["fins.total_length"] - (rows - 1) * row_gap) / rows
        if length < _LEAST:
            raise InputError(
                f"fins.total_length: {s['fins.total_length'] * 1e3:g} mm is used up by the gaps between "
                f"{rows} rows. Reduce fins.rows or fins.row_gap."
            )
    else:
        raise missing("fins.length", "fins.total_length")
    offset, clearance, cover = s["fins.offset"], s["fins.tip_clearance"], s["fins.cover"]
    if cover and clearance:
        raise InputError("fins.cover is bonded to the tips, so there is no fins.tip_clearance. Set one to 0.")
    count = s.get("fins.count")
    fins = Fins(
        thickness, s["fins.height"], length, gap, "plate", rows, row_gap, offset, clearance, cover, count
    )
    if offset and not row_gap and fins.throat < 1e-9 * gap:
        raise InputError(
            f"fins.offset: {offset:g} with fins.row_gap 0 blocks the flow: {thickness * 1e3:g} mm fins "
            f"cover the {gap * 1e3:g} mm gaps of the row before. Add a row gap, or widen the gap."
        )
    return fins


def _gap(s: Settings, thickness: float) -> float:
    width: float | None = s.get("base.width")
    if "fins.count" in s:
        count: int = s["fins.count"]
        if width is None:
            raise missing("base.width", why=", and fins.count needs it")
        if count < 2:
            raise InputError("fins.count: 1 leaves no channel. Give at least 2, or use `finsweep fin`.")
        gap = (width - count * thickness) / (count - 1)
        if gap < _LEAST:
            raise InputError(
                f"fins.count: {count} fins of {thickness * 1e3:g} mm leave no gap on a base.width of "
                f"{width * 1e3:g} mm. Use fewer or thinner fins."
            )
        return gap
    if "fins.gap" in s:
        gap = float(s["fins.gap"])
    elif "fins.gap_ratio" in s:
        gap = float(s["fins.gap_ratio"]) * thickness
    elif "fins.pitch" in s:
        gap = float(s["fins.pitch"]) - thickness
        if gap < _LEAST:
            raise InputError(
                f"fins.pitch: {s['fins.pitch'] * 1e3:g} mm leaves no gap between {thickness * 1e3:g} mm "
                "fins. The pitch is thickness plus gap."
            )
    else:
        raise missing("fins.gap", "fins.gap_ratio", "fins.count")
    if width is not None and width < (thickness + gap) * (1 - 1e-9):
        raise InputError(
            f"base.width: {width * 1e3:g} mm is less than one pitch, {(thickness + gap) * 1e3:g} mm. "
            "Widen the base, or narrow the fins and gaps."
        )
    return gap


def _pins(s: Settings) -> Fins:
    for key in (
        "thickness",
        "length",
        "total_length",
        "gap",
        "gap_ratio",
        "pitch",
        "rows",
        "row_gap",
        "offset",
        "cover",
    ):
        if s.get(f"fins.{key}") != KEYS[f"fins.{key}"].default:
            raise InputError(
                f"fins.{key} is for plates. Remove it: pins take fins.count or fins.per_side, and "
                "fins.diameter or fins.fill."
            )
    for key in ("base.width", "base.length"):
        if key not in s:
            raise missing(key, why=", and pins need it")
    if "fins.count" not in s and "fins.per_side" not in s:
        raise missing("fins.count", "fins.per_side")
    if "fins.diameter" not in s and "fins.fill" not in s:
        raise missing("fins.diameter", "fins.fill")
    count = s.get("fins.count") or s["fins.per_side"] ** 2
    side = (s["base.width"] * s["base.length"] / count) ** 0.5
    diameter = s.get("fins.diameter") or s["fins.fill"] * side
    if diameter >= side:
        raise InputError(
            f"fins.diameter: {count} pins of {diameter * 1e3:g} mm don't fit their {side * 1e3:.4g} mm "
            "cells. Use fewer or thinner pins."
        )
    return Fins(diameter, s["fins.height"], diameter, side - diameter, "pin", count=count)


def build_base(s: Settings) -> Base:
    base = Base(**section(s, "base"))
    if powers := [value for key, value in s.items() if key.startswith("sources.") and key.endswith(".power")]:
        base = replace(base, power=math.fsum(powers))
    if (base.temperature, base.heat_flux, base.power) == (None, None, None) and not section(s, "sources"):
        raise missing("base.temperature", "base.heat_flux", "base.power", "sources")
    if base.temperature is not None and base.temperature <= s.get("flow.temperature", 0):
        raise InputError(
            f"base.temperature: {base.temperature:g} K is not above flow.temperature, "
            f"{s['flow.temperature']:g} K. The base must be the hotter: check both, and their units."
        )
    if "flow.fan" in s and base.width is None:
        raise missing("base.width", why=", and flow.fan needs it to share out the fan's flow")
    return base


def build_solid(s: Settings) -> Solid:
    if "solid" in s:
        return replace(MATERIALS[s["solid"]], **section(s, "solid"))
    if "solid.conductivity" not in s:
        raise missing("solid", "solid.conductivity")
    return Solid(**section(s, "solid"))


def build_flow(s: Settings, rated_fan: FanReader) -> Flow:
    if "flow.temperature" not in s:
        raise missing("flow.temperature")
    for key in () if "flow.fan" in s else FAN_KEYS:
        if s.get(key) not in (None, KEYS[key].default):
            raise InputError(
                f"{key} is for a fan, and there is none. Name its file in flow.fan, or remove it."
            )
    if not any(s.get(key) for key in DRIVES):
        raise missing(*DRIVES)
    if "flow.altitude" in s:
        s = {
            **s,
            "flow.pressure": pressure_at(s["flow.altitude"]),
            "flow.altitude": s["flow.altitude"] or None,
        }
    given = {
        name: value for name, value in section(s, "flow").items() if not name.startswith(("fluid", "fan"))
    }
    inlet, natural = s["flow.temperature"], s["flow.natural"]
    usual = (inlet + s.get("base.temperature", inlet)) / 2 if natural else inlet
    # A default that is written out must give the same record, and so the same case, as one left out.
    if given["pressure"] == ATMOSPHERE:
        del given["pressure"]
    if not natural or given["walls"] == KEYS["flow.walls"].default:
        del given["walls"]
    if not natural and given.get("properties_at") == inlet:
        del given["properties_at"]
    if given["direction"] == "along":
        del given["direction"]
    if "flow.fan" in s:
        given |= _fan(s, rated_fan)
    return Flow(_fluid(s, s.get("flow.properties_at", usual)), **given)


def _fan(s: Settings, rated_fan: FanReader) -> dict[str, Any]:
    """The fan stands in the inlet's fluid, at whichever temperature the properties are taken."""
    rated = rated_fan(s["flow.fan"], s.get("flow.fan.flow", ""), s.get("flow.fan.pressure", ""))
    fluid = _fluid(s, s["flow.temperature"])
    named = fluid.name and state_at(fluid.name, s["flow.temperature"], s["flow.pressure"]).liquid
    with located(f"flow.fan: {quoted(s['flow.fan'])}"):
        fan, setup = rated.installed(
            fluid.density,
            bool(named) or fluid.is_liquid,
            speed=s.get("flow.fan_speed"),
            parallel=s["flow.fan.parallel"],
            series=s["flow.fan.series"],
            rated_density=s.get("flow.fan.density"),
        )
    return {"fan": fan, "fan_setup": setup}


def _fluid(s: Settings, temperature: float) -> Fluid:
    numbers = {key.rpartition(".")[2]: s[key] for key in FLUID_NUMBERS if key in s}
    lacking = [key for key in FLUID_NUMBERS[:4] if key not in s]
    if not lacking:
        fluid = Fluid(**numbers)
        if s["flow.natural"] and fluid.expansion is None:
            if fluid.is_liquid:
                raise missing("flow.fluid.expansion", why=", and natural convection in a liquid needs it")
            return replace(fluid, expansion=1 / temperature)
        return fluid
    if numbers and "flow.fluid" not in s:
        raise InputError(
            f"{' and '.join(lacking)} is missing. Give it, or name the fluid in flow.fluid.name."
        )
    name = s.get("flow.fluid", KEYS["flow.fluid"].default)
    state = state_at(name, temperature, s["flow.pressure"])
    if name == "water" and not state.liquid:
        raise InputError(
            f"flow.fluid: water is steam at {temperature:g} K and {s['flow.pressure']:g} Pa. Lower the "
            "temperature, or raise flow.pressure."
        )
    return replace(state.fluid, **numbers, name=None) if numbers else state.fluid


def build_solver(s: Settings) -> Solver:
    given = section(s, "solver")
    if given["domain"] == "auto":
        del given["domain"]
    return Solver(**given)


def build_mesh(s: Settings) -> Mesh:
    return Mesh(**section(s, "mesh"))
