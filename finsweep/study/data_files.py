"""The tables that a study names: a fan's curve, and measurements to compare with."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from ..design import Fan
from ..errors import InputError
from ..reading.tables import read_table
from ..reading.text import located, quoted
from ..reading.units import parse_quantity
from .columns import COLUMNS
from .schema import ALIASES, KEYS, parse_key
from .values import Quantity

_FAN = {
    "flow_rate": Quantity("flow_rate", 0, 100, (0, 1), "CFM"),
    "pressure": Quantity("pressure", 0, 1e8),
}
_FAN_ALIASES = dict.fromkeys(
    ("flow", "q", "airflow", "air flow", "flowrate", "volume flow", "volume flow rate"), "flow_rate"
) | dict.fromkeys(("p", "dp", "ps", "static pressure", "air pressure", "pressure drop", "head"), "pressure")


def read_fan(path: Path) -> Fan:
    def convert(name: str, text: str) -> float:
        with located(f"{name}: {quoted(text)}"):
            return _FAN[name].read(text)

    kinds = {name: rule.kind for name, rule in _FAN.items()}
    rows = read_table(path, kinds, aliases=_FAN_ALIASES, required=kinds, convert=convert)
    points = sorted({(row["flow_rate"], row["pressure"]) for row in rows})
    with located(path):
        if len(points) < 2:
            raise InputError("a fan curve needs at least two points. Add the data sheet's others.")
        for (flow, _), (following, _) in pairwise(points):
            if flow == following:
                raise InputError(f"the flow {flow:g} m3/s has two pressures. Keep one curve to a file.")
        if points[0][1] <= points[-1][1]:
            raise InputError("the pressure does not fall as the flow rises. Check the two columns.")
    flows, pressures = zip(*points, strict=True)
    return Fan(flows, pressures)


def read_reference(path: Path) -> list[dict[str, Any]]:
    """Measurements in SI, by column: dotted keys, `Re_Dh`, results with their bounds, label and source."""
    figures = {name: column.kind for name, column in COLUMNS.items() if column.kind != "text"}
    measured = {f"{name}{end}": kind for name, kind in figures.items() for end in ("", "_low", "_high")}
    kinds = {name: key.kind for name, key in KEYS.items()} | measured | {"label": "text", "source": "text"}

    def convert(name: str, text: str) -> Any:
        if name in KEYS:
            return parse_key(name, text)
        with located(f"{name}: {quoted(text)}"):
            if kinds[name] == "temperature":
                return KEYS["base.temperature"].rule.read(text)
            return parse_quantity(text, kinds[name]) if name in measured else text

    rows = read_table(path, kinds, aliases=ALIASES, strict=True, convert=convert)
    given = {name for row in rows for name in row}
    with located(path):
        if not given & figures.keys() - {"Re_Dh"}:
            raise InputError("no column is a measured result. Add one such as heat_rate, j or f.")
        for row in rows:
            for name in row.keys() & figures.keys():
                if not row.get(f"{name}_low", row[name]) <= row[name] <= row.get(f"{name}_high", row[name]):
                    raise InputError(
                        f"{name}: {row[name]:g} is not between {name}_low and {name}_high. Give the ends "
                        "of the error bar, not its size."
                    )
    return rows
