"""How a prediction is put to a reader, on the terminal and in the report alike."""

from ...design import Design
from ...study.columns import display_unit
from .model import Z_95


def headline(design: Design) -> list[str]:
    """The figures that matter most, without those that the study prescribes."""
    first = "heat_rate" if design.base.temperature else "base_temperature"
    fan = ["flow_rate"] if design.flow.fan else []
    devices = ["junction_temperature", "source_temperature"] if design.sources else []
    if design.flow.natural:
        return [*devices, first, "thermal_resistance", "h", "radiation_fraction", "mass", "cost"]
    return [
        *devices,
        first,
        "thermal_resistance",
        "pressure_drop",
        "h",
        *fan,
        "FOM",
        "FOM_dp",
        "mass",
        "cost",
    ]


def interval(name: str, std: float | None, unit: bool = True) -> str:
    """Half the 95 % interval, to two digits: `± 0.31 Pa`. Empty for a figure that is exact."""
    if not std or std != std:
        return ""
    symbol, factor = display_unit(name)
    return f"± {float(f'{Z_95 * std * factor:.2g}'):g} {symbol if unit else ''}".strip()
