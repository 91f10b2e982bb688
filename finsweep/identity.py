"""A case's folder name, which changes exactly when its answer could."""

import hashlib
import json
from dataclasses import replace
from typing import Any

from . import geometry
from .design import Base, Design, Solid

# Raise this when a change to the mesh, the templates or the stopping rule moves results.
METHOD = 2


def as_solved(design: Design) -> Design:
    """The design without what a one-pitch solution can't depend on, such as the price."""
    fins = replace(design.fins, count=None)
    if geometry.shift(fins) == 0:
        fins = replace(fins, offset=0.0)
    if fins.rows == 1:
        fins = replace(fins, row_gap=0.0)
    width = design.base.width if design.flow.fan else None
    return replace(
        design,
        fins=fins,
        base=Base(design.base.thickness, design.base.temperature, design.heat_flux, width=width),
        solid=Solid(design.solid.conductivity),
        flow=replace(design.flow, fluid=replace(design.flow.fluid, name=None, expansion=None)),
    )


def case_id(design: Design) -> str:
    """For example `t2-g3.6-h25.4-l12.5x2-o0.5-u10-3fa9c1d27b`: millimetres, m/s, and a digest of the rest."""
    solved = as_solved(design)
    data = solved.to_dict()
    del data["solver"]["ranks"]
    text = json.dumps([METHOD, _canonical(data)], sort_keys=True)
    fins, flow = solved.fins, solved.flow
    drive = f"u{flow.velocity:.3g}" if flow.velocity else "fan" if flow.fan else "model"
    sizes = "t{:.3g}-g{:.3g}-h{:.4g}-l{:.4g}".format(
        *(1e3 * size for size in (fins.thickness, fins.gap, fins.height, fins.length))
    )
    digest = hashlib.sha256(text.encode()).hexdigest()[:10]
    return f"{sizes}x{fins.rows}-o{fins.offset:.3g}-{drive}-{digest}".replace("+", "")


def _canonical(value: Any) -> Any:
    """Nine digits, so that a unit conversion's last bit is no change. Unset and zero values are left
    out, so that a new key whose default is one of those keeps every stored case's name."""
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items() if item}
    if isinstance(value, tuple | list):
        return [_canonical(item) for item in value]
    return f"{value:.9g}" if isinstance(value, int | float) else value
