"""From dotted keys to a design's fins, refusing what can't be built."""

import math
from dataclasses import replace

from ..design import Fins
from ..errors import InputError
from .build import Settings, missing

_LEAST = 1e-6 * (1 - 1e-9)  # the schema's least length, for lengths that are derived
_OF_PINS = ("fins.diameter", "fins.fill", "fins.per_side", "fins.row_pitch")
_SPACINGS = ("fins.gap", "fins.gap_ratio", "fins.pitch")


def build_fins(s: Settings, mixed: bool = False) -> Fins:
    """In a `mixed` study the shape varies, so each passes over the keys that are only another's."""
    if s["fins.shape"] == "none":
        return _bare(s)
    if "fins.height" not in s:
        raise missing("fins.height")
    if s["fins.cover"] and s["fins.tip_clearance"]:
        raise InputError("fins.cover is bonded to the tips, so there is no fins.tip_clearance. Set one to 0.")
    if s["fins.shape"] == "pin":
        return _pins(s, mixed)
    for key in () if mixed else _OF_PINS:
        if key in s:
            raise InputError(f"{key} is for pins. Remove it, or set fins.shape to pin.")
    return _plates(s)


def _base_length(s: Settings) -> float | None:
    """However the study gives it. A row's length counts as it does for plates."""
    length: float | None = s.get("fins.total_length")
    if "fins.length" in s:
        length = s["fins.rows"] * (s["fins.length"] + s["fins.row_gap"]) - s["fins.row_gap"]
    if length and not math.isclose(length, s.get("base.length", length), rel_tol=1e-6):
        raise InputError(
            f"base.length is {s['base.length'] * 1e3:g} mm, and the fins are {length * 1e3:g} mm long. They "
            "run the whole base, so give only one of the two."
        )
    return length or s.get("base.length")


def _bare(s: Settings) -> Fins:
    if not (s["flow.natural"] or "flow.h" in s):
        raise InputError("fins.shape: none is for natural convection or a given h. Set flow.natural.")
    if not (length := _base_length(s)) or "base.width" not in s:
        raise missing("base.width" if length else "base.length", why=", and a bare base needs it")
    return Fins(0.0, 0.0, length, length, "none")


def _plates(s: Settings) -> Fins:
    if "fins.thickness" not in s:
        raise missing("fins.thickness")
    thickness, rows, row_gap = s["fins.thickness"], s["fins.rows"], s["fins.row_gap"]
    gap = _gap(s, thickness)
    if not (total := _base_length(s)):
        raise missing("fins.length", "fins.total_length")
    length = s.get("fins.length", (total - (rows - 1) * row_gap) / rows)
    if length < _LEAST:
        raise InputError(
            f"fins.total_length: {total * 1e3:g} mm is used up by the gaps between {rows} rows. Reduce "
            "fins.rows or fins.row_gap."
        )
    offset, clearance, cover = s["fins.offset"], s["fins.tip_clearance"], s["fins.cover"]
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


def _pins(s: Settings, mixed: bool) -> Fins:
    if "fins.thickness" in s and not mixed and (other := next((k for k in _OF_PINS[:2] if k in s), None)):
        raise InputError(f"fins.thickness and {other} are alternatives. Give only one of them.")
    if "fins.length" in s and not mixed:
        raise InputError("fins.length is for plates. Remove it: pins take base.length, or fins.rows.")
    if s["fins.offset"] not in (0, 0.5):
        raise InputError(f"fins.offset: {s['fins.offset']:g}: pins stand in line, 0, or staggered, 0.5.")
    diameter: float | None = s.get("fins.diameter") or (None if "fins.fill" in s else s.get("fins.thickness"))
    if not diameter and "fins.fill" not in s:
        raise missing("fins.diameter", "fins.fill")
    length, rows = _base_length(s), s["fins.rows"]
    if not any(key in s for key in _SPACINGS):
        return _counted_pins(s, diameter, length)
    if not diameter and "fins.pitch" not in s:
        raise missing("fins.pitch", why=", and fins.fill needs it or a count")
    diameter = diameter or s["fins.fill"] * s["fins.pitch"]
    pitch = diameter + _gap(s, diameter)
    spaced = diameter + s["fins.row_gap"] if s["fins.row_gap"] else pitch
    row_pitch = s.get("fins.row_pitch", length / rows if length and rows > 1 else spaced)
    if length and rows == 1:
        rows = max(1, math.floor(length / row_pitch + 1e-6))
    return _array(s, diameter, pitch, row_pitch, rows, length or rows * row_pitch)


def _counted_pins(s: Settings, diameter: float | None, length: float | None) -> Fins:
    if "fins.count" not in s and "fins.per_side" not in s:
        raise missing("fins.pitch", "fins.gap", "fins.count", "fins.per_side")
    if not length or "base.width" not in s:
        raise missing("base.width" if length else "base.length", why=", and a count of pins needs it")
    count, rows = s.get("fins.count") or s["fins.per_side"] ** 2, s["fins.rows"]
    side = (s["base.width"] * length / count) ** 0.5
    diameter = diameter or s["fins.fill"] * side
    if diameter >= side:
        raise InputError(
            f"fins.diameter: {count} pins of {diameter * 1e3:g} mm don't fit their {side * 1e3:.4g} mm "
            "cells. Use fewer or thinner pins."
        )
    placed = rows > 1 or any(s.get(f"fins.{key}") for key in ("row_pitch", "row_gap", "offset", "cover"))
    if "flow.h" in s and "base.length" in s and not placed:  # then it does not matter where they stand
        return Fins(diameter, s["fins.height"], diameter, side - diameter, "pin", count=count)
    row_pitch = s.get("fins.row_pitch") or (s["fins.row_gap"] and diameter + s["fins.row_gap"])
    if rows == 1:
        rows = min(
            count, max(1, math.floor(length / row_pitch + 1e-6) if row_pitch else round(length / side))
        )
    return _array(
        s, diameter, s["base.width"] / max(1, round(count / rows)), row_pitch or length / rows, rows, length
    )


def _array(s: Settings, diameter: float, pitch: float, row_pitch: float, rows: int, length: float) -> Fins:
    if min(pitch, row_pitch) - diameter < _LEAST:
        raise InputError(
            f"pins of {diameter * 1e3:.4g} mm touch, or their rows overlap, at a pitch of "
            f"{pitch * 1e3:.4g} mm and a fins.row_pitch of {row_pitch * 1e3:.4g} mm. Use thinner pins."
        )
    spare = length - rows * row_pitch
    if spare < -1e-6 * row_pitch:
        raise InputError(
            f"fins.rows: {rows} rows take {rows * row_pitch * 1e3:.4g} mm, with half a row pitch at "
            f"each end, and the base is {length * 1e3:.4g} mm long. Use fewer rows, or lengthen the base."
        )
    fins = Fins(
        *(diameter, s["fins.height"], diameter, pitch - diameter, "pin", rows, row_pitch - diameter),
        *(s["fins.offset"], s["fins.tip_clearance"], s["fins.cover"]),
        apron=spare / 2 if spare > 1e-4 * row_pitch else 0.0,
    )
    return replace(fins, count=int(fins.count_on(s["base.width"]))) if "base.width" in s else fins
