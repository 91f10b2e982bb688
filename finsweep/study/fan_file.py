"""Reading a fan's or a pump's file: one curve, or several by speed in rows, in columns or stacked."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from ..design.fans import RatedFan, speed_text
from ..errors import InputError
from ..reading.account import Account
from ..reading.headings import Heading, Headings, measures
from ..reading.tables import Table, read_table
from ..reading.text import fold, listed, located, quoted
from ..reading.units import parse_quantity, split_quantity, unit_scale
from .fan_curves import MERGED, Point, are_separate, by_speed, curve_of
from .schema import FAN_FLOW, FAN_PRESSURE

_RPM = r"(?<!\d)(?<!\d[.,])(?:\d{1,2}[,. ]\d{3}|\d{3,6})[\s_]*(?:rpm|r/min|u/min|1/min|min-1)(?![a-z])"
_ASIDE = {  # columns that tell curves apart, or say what they are for
    r"((fan|pump|shaft|rotation(al)?)_?)?(speed|rpm)|n|drehzahl": ("speed", "fan_speed or text"),
    r"curve|series|model|fan|pump|setting|pwm|duty(_cycle)?|volt(age|s)?": ("curve", "text"),
    r"((air|gas)_)?density|rho|ρ": ("density", "density or text"),
}
_HEADINGS = Headings(
    {"flow_rate": FAN_FLOW, "pressure": FAN_PRESSURE},
    dict.fromkeys(
        ("flow", "q", "qv", "airflow", "air flow", "air volume", "flowrate", "capacity"), "flow_rate"
    )
    | dict.fromkeys(("volume flow", "volume flow rate", "volumetric flow", "discharge"), "flow_rate")
    | dict.fromkeys(("p", "dp", "Δp", "ps", "static pressure", "air pressure", "pressure drop"), "pressure")
    | dict.fromkeys(("pressure rise", "head", "h", "total head", "pump head", "lift", "tdh"), "pressure"),
    other=lambda title: next(
        (found for name, found in _ASIDE.items() if re.fullmatch(name, fold(title))), None
    ),
    by_unit={"flow_rate": FAN_FLOW, "pressure": "pressure"},
    needs_unit=("flow_rate", "pressure"),
    unlike=r"total|dynamic|velocity|baro|ambient|atmos|absolute|npsh|system|\bp[_ ]?(t|tot|d|v|f)\b",
    condition=_RPM,
    conditioned="pressure",
)
_NO_HEADER = "Or give the units in the study, as in `flow.fan: {{file: {}, flow: CFM, pressure: inH2O}}`."
_MOST_POINTS = 100_000
# Bare numbers that can only be SI. No fan's greatest flow is so few m3/min, nor its pressure so many mmH2O.
_SI_FLOW, _SI_PRESSURE = 0.05, 300.0
_PA_BESIDE_SI = 20.0  # beside a flow in m3/s
_MOST = {"flow_rate": 100.0, "pressure": 1e8}


class _Value(NamedTuple):
    si: float
    kind: str  # empty for a bare number
    unit: float  # its size in SI


def read_fan(path: Path, flow: str = "", pressure: str = "") -> tuple[RatedFan, Account]:
    """`flow` and `pressure` are units, for a file that names none. With both, it needs no header."""
    units = {name: unit for name, unit in (("flow_rate", flow), ("pressure", pressure)) if unit}
    remedy = _NO_HEADER.format(quoted(path.name))
    table = read_table(path, _HEADINGS, _convert, required=tuple(_MOST), units=units, remedy=remedy)
    account = table.account
    with located(path):
        if len(table.rows) > _MOST_POINTS:
            raise InputError(f"a fan's file may have up to {_MOST_POINTS:,} rows. Thin it out.")
        flows, pressures = _values(table, "flow_rate"), _values(table, "pressure")
        _settle_bare(table, flows, pressures, path.name)
        by_rpm, curves = _separate(list(_points(table))), []
        for speed, points in by_rpm.items():
            with located(speed_text(speed)) if speed and len(by_rpm) > 1 else located(_lines(points)):
                curve, notes = curve_of(points)
            curves.append(curve)
            account.notes += [note for note in notes if note not in account.notes]
        rated = RatedFan(
            tuple(curves),
            tuple(filter(None, by_rpm)),
            _density(table),
            head_unit=pressures[0].unit if pressures[0].kind == "length" else 0.0,
            by_mass=flows[0].kind == "air_flow",
            bare=not pressures[0].kind,
        )
    for applies, note in (
        (rated.speeds, f"The file gives {listed(map(speed_text, rated.speeds))}."),
        (rated.density, f"It is for a gas of {rated.density or 0:g} kg/m³."),
        (rated.head_unit, "The head becomes a pressure by the fluid's density."),
        (
            rated.by_mass,
            "Normal volumes are air at 0 °C and standard ones at 70 °F, converted to the curve's density.",
        ),
    ):
        account.notes += [note] if applies else []
    return rated, account


def _convert(column: Heading, text: str) -> Any:
    if column.name not in _MOST:
        return text
    with located(f"{column.name}: {quoted(text)}"):
        unit = (split_quantity(text) or ("", ""))[1]
        kind = measures(unit, column.kind) if unit else ""
        value = parse_quantity(text, kind or column.name)
        if unit and value > _MOST[column.name]:
            raise InputError("this is beyond any fan or pump. Check its unit.")
    return _Value(
        value, kind or (column.name if unit else ""), ((kind and unit_scale(unit, kind)) or (1.0,))[0]
    )


def _values(table: Table, name: str) -> list[_Value]:
    """A quantity's values, which must be of one kind. A bare zero is zero in any unit."""
    every = [value for row in table.rows for column, value in row.values.items() if column.name == name]
    if not every:
        raise InputError(f"the column of {name} is empty. Fill it in.")
    values = [value for value in every if value.si or value.kind] or every
    if len({value.kind for value in values}) > 1:
        raise InputError(f"the values of {name} do not all have a unit of one kind. Put one in the heading.")
    return values


def _settle_bare(table: Table, flows: list[_Value], pressures: list[_Value], file: str) -> None:
    """Take numbers without a unit as SI if they can be nothing else, and otherwise ask."""
    least = _PA_BESIDE_SI if flows[0].unit == 1 else _SI_PRESSURE
    for name, key, values, si, examples in (
        ("flow_rate", "flow", flows, "m3/s", ("CFM", "m3/min", "m3/h", "L/min")),
        ("pressure", "pressure", pressures, "Pa", ("mmH2O", "inH2O", "Pa", "kPa")),
    ):
        if values[0].kind:
            continue
        title = quoted(next(table.title_of(each) for each in table.columns.values() if each.name == name))
        most = max(value.si for value in values)
        if re.search("head|lift|tdh|^h$", title, re.IGNORECASE):
            least, examples = 2000.0, ("m", "ft", "kPa", "bar")
        if not (most <= _SI_FLOW if name == "flow_rate" else least <= most <= _MOST[name]):
            raise InputError(
                f"column '{title}' has no unit, and values up to {most:g} could be {', '.join(examples)} or "
                f"another. Put it in the heading, as in '{title} ({examples[0]})', or in the study, as in "
                f"`flow.fan: {{file: {quoted(file)}, {key}: {examples[0]}}}`."
            )
        table.account.doubts.append(
            f"column '{title}' has no unit, and is taken as {si}. Head it '{title} ({si})'."
        )


def _rpm(text: str, stated: bool = False) -> float | None:
    """The speed that a cell or a condition gives. A small bare number may be a setting's, or a row's."""
    number, unit = split_quantity(text.replace("_", " ")) or ("", "")
    if not re.fullmatch(r"\d{1,3}[,.]\d{3}|\d{1,6}([.,]\d+)?", number):
        return None
    value = float(re.sub(r"^(\d{1,3})[,.](\d{3})$", r"\1\2", number).replace(",", "."))
    in_rpm = unit_scale(unit, "fan_speed") == (1.0, 0.0) if unit else stated or value >= 200
    return value if in_rpm and value >= 50 else None


def _only(pattern: str, texts: Iterable[str]) -> str:
    """What the texts say, if they say just one such thing."""
    found = {match[0] for text in texts for match in re.finditer(pattern, text[:300], re.IGNORECASE)}
    return found.pop() if len(found) == 1 else ""


def _points(table: Table) -> Iterator[tuple[int, Point]]:
    """Each point with its block's number. A column without a speed of its own serves every speed."""
    columns = {(each.name, _rpm(each.condition)): each for each in table.columns.values()}
    speeds = sorted({speed for name, speed in columns if speed and name in _MOST}) or [0.0]
    timing = columns.get(("speed", None))
    stated = timing is not None and "rpm" in table.title_of(timing).lower()
    titled = [_rpm(_only(_RPM, titles)) for titles in table.titles]
    for speed in speeds:
        pair = [columns.get((name, speed)) or columns.get((name, None)) for name in _MOST]
        if not (pair[0] and pair[1]):
            raise InputError(
                f"{speed:g} rpm has a column of flow or of pressure, but not both. Add the other."
            )
        aside: dict[str, str] = {}
        for at, row in enumerate(table.rows):
            # A speed or a label that is written once, as in a merged cell, holds for the rows under it.
            aside = aside if at and row.block == table.rows[at - 1].block else {}
            aside = aside | {k.name: v for k, v in row.values.items() if k.name in ("speed", "curve")}
            flow, pressure = row.values.get(pair[0]), row.values.get(pair[1])
            if flow and pressure:
                rpm = _rpm(aside.get("speed", ""), stated)
                label = ", ".join(text for name, text in sorted(aside.items()) if name == "curve" or not rpm)
                rpm = speed or rpm or _rpm(_only(_RPM, [label])) or titled[row.block]
                yield row.block, Point(flow.si, pressure.si, row.line, rpm, label)
            elif len(speeds) == 1 and (flow or pressure):
                empty = "pressure" if flow else "flow_rate"
                raise InputError(f"line {row.line}: {empty} is empty. Fill it in, or remove the row.")


def _lines(points: list[Point]) -> str:
    return f"lines {points[0].line} to {points[-1].line}" if len(points) > 1 else f"line {points[0].line}"


def _separate(placed: list[tuple[int, Point]]) -> dict[float | None, list[Point]]:
    """The curves by rising speed. Curves that no speed tells apart are refused."""
    if not placed:
        raise InputError("no row has both a flow and a pressure. Fill them in.")
    block_of = {point: block for block, point in placed}
    curves = by_speed([point for _, point in placed])
    for points in curves.values():
        for key in (lambda point: point.label, block_of.__getitem__):
            groups = [list(same) for _, same in groupby(sorted(points, key=key), key)]
            distinct = {frozenset(point[:2] for point in group): group for group in groups}
            if are_separate(list(distinct.values())):
                names = (f"'{quoted(g[0].label)}'" if g[0].label else _lines(g) for g in distinct.values())
                raise InputError(
                    f"there are {len(distinct)} curves, {listed(names)}, and no speeds to choose by. {MERGED}"
                )
    return curves


def _density(table: Table) -> float | None:
    """Of the gas that the curve is for, from a column or from the title."""
    texts = [value for row in table.rows for column, value in row.values.items() if column.name == "density"]
    titles = [title for block in table.titles for title in block]
    texts = texts or list(
        filter(None, [_only(r"(?<!\d)(?<!\d[.,])\d+([.,]\d+)? ?(kg/m\^?[3³]|lb/ft\^?[3³])", titles)])
    )
    with located("density"):
        values = [parse_quantity(text.replace(",", "."), "density") for text in set(texts)]
    if not values or min(values) > 100:  # a liquid's
        return None
    if not 0.3 <= min(values) <= max(values) <= 1.05 * min(values):
        raise InputError(
            f"the density is {min(values):g} to {max(values):g} kg/m3, and a curve is for one gas. Check its "
            "unit, or remove it and give flow.fan.density."
        )
    return fmean(values)
