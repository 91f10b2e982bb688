"""Which ready-made heat sinks keep a device under its temperature limit."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ..errors import InputError
from ..models import allowed_resistance
from ..reading.tables import read_table

if TYPE_CHECKING:
    from ..study import Study

_KINDS = {"name": "text", "orientation": "text", "thermal_resistance": "resistance", "mass": "mass"}
_ALIASES = (
    dict.fromkeys(("r", "rth", "r_th", "rsa", "resistance"), "thermal_resistance")
    | dict.fromkeys(("part", "part_number", "model", "heat_sink", "heatsink", "sink"), "name")
    | {"weight": "mass", "mounting": "orientation"}
)


def duty_of(study: "Study") -> dict[str, float]:
    """The `power`, `limit` and `ambient` that a study states, as keys or as constraints."""
    design = study.cases[0].design
    rules = (
        {(rule.column, rule.op): rule.value for rule in study.optimize.subject_to} if study.optimize else {}
    )
    duty = {
        "power": design.base.power or rules.get(("heat_rate", ">=")),
        "limit": design.base.temperature or rules.get(("base_temperature", "<=")),
        "ambient": design.flow.temperature,
    }
    # A swept key has no one value, so it is left for a flag to give.
    swept = {"power": "base.power", "limit": "base.temperature", "ambient": "flow.temperature"}
    return {name: value for name, value in duty.items() if value and swept[name] not in study.swept}


def select(path: Path, power: float, limit: float, ambient: float, interface: float = 0.0) -> pd.DataFrame:
    """Every heat sink in the file, coolest first, with the device's temperature and whether it `passes`.

    `interface` is the resistance from the device to the heat sink, in K/W.
    """
    if limit <= ambient:
        raise InputError(
            f"the limit, {limit:g} K, is not above the ambient, {ambient:g} K. Check both, and their units."
        )
    rows = read_table(path, _KINDS, aliases=_ALIASES, required=["thermal_resistance"])
    table = pd.DataFrame([{"name": f"row {number}"} | row for number, row in enumerate(rows, 1)])
    for name, resistance in zip(table["name"], table["thermal_resistance"], strict=True):
        if resistance <= 0:
            raise InputError(f"{path}: {name}: thermal_resistance is {resistance:g} K/W. It must be above 0.")
    total = table["thermal_resistance"] + interface
    table["device_temperature"] = ambient + power * total
    table["greatest_power"] = (limit - ambient) / total
    table["passes"] = total <= allowed_resistance(power, limit, ambient) * (1 + 1e-9)
    return table.sort_values("thermal_resistance", kind="stable", ignore_index=True)
