"""A fan's curve and a heat sink's, and where they cross."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from markupsafe import Markup

from finsweep.design import Design
from finsweep.design.fans import speed_text
from finsweep.models.estimate import estimate_designs
from finsweep.study.columns import display, display_unit, heading
from finsweep.study.stall import stall_flow

from .charts import COLOURS, GREY, Axis, Series, chart

BLUE, ORANGE, GREEN = COLOURS[:3]


def fan_chart(design: Design, row: Mapping[str, Any], solved_as: str = "") -> Markup:
    """`row` has the operating point's `velocity`, `flow_rate` and `pressure_drop`.

    `solved_as` names a CFD case. That gives one point, so the model's curve is scaled to pass through it.
    """
    fan = design.flow.fan
    if fan is None:
        return Markup()
    flow, drop, litres = row["flow_rate"], row["pressure_drop"], display_unit("flow_rate")[1]
    shares = np.append(np.linspace(0.01, 1, 80) * max(fan.flow_rate[-1] / flow, 1), 1.0)
    needed = estimate_designs([design.at_velocity(row["velocity"] * share) for share in shares])[
        "pressure_drop"
    ]
    top = 1.1 * max(*fan.pressure, drop)

    def sink(pressures: Any, name: str, colour: str, line: Any) -> Series:
        return Series(
            litres * flow * shares[:-1],
            np.where(pressures <= top, pressures, np.nan)[:-1],
            name,
            colour,
            line,
            "",
        )

    flows, pressures = np.array(fan.flow_rate), np.array(fan.pressure)
    machine = "Pump" if design.flow.fluid.is_liquid else "Fan"
    series = [
        Series(litres * flows, pressures, machine, BLUE, "solid", ""),
        sink(needed * drop / needed[-1], "Heat sink", GREEN, "solid"),
    ]
    if solved_as:
        series.append(sink(needed, "Heat sink, by the model", GREY, "dashed"))
    if stall := stall_flow(fan):
        series.append(
            Series([litres * stall] * 2, [0, max(fan.pressure)], "End of the stall", ORANGE, "dashed", "")
        )
    series.append(Series([litres * flow], [drop], "CFD" if solved_as else "Operating point", ORANGE))
    caption = Markup("<b>{}.</b> {} at {}. {}").format(
        solved_as or f"The {machine.lower()} and the heat sink",
        display("flow_rate", flow),
        display("pressure_drop", drop),
        _how(design)
        + " The heat sink's curve is the model's, scaled through the CFD's point." * bool(solved_as),
    )
    return chart(Axis(heading("flow_rate"), include=[0]), Axis("Pressure (Pa)", include=[0]), series, caption)


def _how(design: Design) -> str:
    setup = design.flow.fan_setup
    if setup is None:
        return ""
    parts = [f"at {speed_text(setup.speed)}"] * (setup.speed != 1)
    parts += [
        f"for {n} in {way}" for n, way in ((setup.parallel, "parallel"), (setup.series, "series")) if n > 1
    ]
    if setup.rated_density:
        parts.append(f"in gas of {setup.density:.3g} kg/m³, from a rating at {setup.rated_density:.3g}")
    return f"The curve is {', '.join(parts)}." if parts else ""
