"""A case's folder name, which changes exactly when its answer could."""

import hashlib
import json
from dataclasses import replace
from typing import Any

from .records import Design

# Raise METHOD when a change to the mesh, the templates or the stopping rule makes stored results wrong: every
# case gets a new id. Raise REVISION when it moves them by less than their grid error: they are kept, and
# their rows say so.
METHOD, REVISION = 2, 1


def as_solved(design: Design) -> Design:
    """The design without what is known not to change its solution. Every other key enters the case's id."""
    fins, fluid = design.fins, design.flow.fluid
    fins = replace(
        fins, count=None, offset=fins.offset * (fins.rows > 1), row_gap=fins.row_gap * (fins.rows > 1)
    )
    if design.is_whole:
        base, solver = design.base, replace(design.solver, domain="whole", sides="periodic")
        sources = tuple(
            replace(each, name="", interface=0.0, junction_to_case=0.0) for each in design.sources
        )
    else:
        # One pitch sees a power, from whatever sources, as an even flux, and the width as a share of a fan.
        width = design.base.width if design.flow.fan else None
        base = replace(design.base, heat_flux=design.heat_flux, power=None, width=width, length=None)
        solver, sources = replace(design.solver, domain=None), ()
    # Without buoyancy the expansion is idle, and a named fluid's follows from its other properties.
    expansion = fluid.expansion if design.flow.natural and not fluid.name else None
    return replace(
        design,
        fins=fins,
        base=base,
        sources=sources,
        solver=solver,
        solid=replace(design.solid, density=None, price=None),
        flow=replace(
            design.flow,
            flow_rate=None,
            altitude=None,
            fan_setup=None,
            fluid=replace(fluid, name=None, expansion=expansion),
        ),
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
    return f"{sizes}x{fins.rows}-o{fins.offset:.3g}-{drive}{'-whole' * design.is_whole}-{digest}".replace(
        "+", ""
    )


def _canonical(value: Any) -> Any:
    """Nine digits, so that a unit conversion's last bit is no change. Unset and zero values are left
    out, so that a new key whose default is one of those keeps every stored case's name."""
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items() if item}
    if isinstance(value, tuple | list):
        return [_canonical(item) for item in value]
    return f"{value:.9g}" if isinstance(value, int | float) else value
