"""How large the cells are at refinement 1."""

import math
from dataclasses import dataclass
from functools import lru_cache

from ..design import Design

# The shear estimate is rough, so aim under the target: a remesh costs more than a few cells.
Y_PLUS_AIM = 0.8


@dataclass(frozen=True)
class Sizes:
    """Cell sizes in metres. A growth is the ratio between neighbouring cells."""

    side: float  # first cell on the fins' sides, which hold most of the area
    leading: float
    trailing: float
    floor: float  # first cell on the base, the tips, a cover or a shroud
    largest_x: float
    largest_y: float
    largest_z: float
    growth_z: float
    growth_x: float = 1.3
    growth_y: float = 1.3
    largest_between: float = math.inf  # along the flow, between two rows


@lru_cache(maxsize=16384)
def approach_velocity(design: Design) -> float:
    """The given velocity or, with a fan, the analytic model's operating point."""
    if design.flow.velocity is not None:
        return design.flow.velocity
    from ..models.estimate import estimate_designs

    return float(estimate_designs([design])["velocity"][0])


def wall_shear(design: Design) -> float:
    """A first guess of the mean shear, from a laminar plate and slot, or from a turbulent pipe."""
    fins, fluid = design.fins, design.flow.fluid
    speed = approach_velocity(design) * fins.pitch / fins.gap
    per_metre = speed / fluid.kinematic_viscosity
    plate = 1.328 / math.sqrt(per_metre * fins.length)
    slot = 24 / (per_metre * 2 * fins.gap)
    pipe = 0.079 * (per_metre * 2 * fins.gap) ** -0.25 if design.solver.turbulence != "laminar" else 0.0
    # Staggered rows turn the flow, and the more so the thicker they are.
    turning = 1 + 2 * fins.shift / fins.pitch * fins.thickness / fins.pitch
    return float(turning * max(math.hypot(plate, slot), float(pipe)) * fluid.density * speed**2 / 2)


def cell_sizes(design: Design, wall_scale: float = 1.0) -> Sizes:
    """The sizes that aim at `mesh.y_plus`. `wall_scale` shrinks the first cells if y+ has proved too high."""
    fins, fluid = design.fins, design.flow.fluid
    friction_velocity = math.sqrt(wall_shear(design) / fluid.density)
    # y+ is taken at the cell's centre. Above Pr = 1 the thermal layer is the thinner one.
    first = 2 * Y_PLUS_AIM * fluid.kinematic_viscosity / friction_velocity / max(1, fluid.prandtl) ** (1 / 3)
    # In slow flow y+ = 1 is a large cell, so the gap and the boundary layer at a row's end set limits too.
    layer = 5 * math.sqrt(
        fluid.kinematic_viscosity * fins.length / approach_velocity(design) * fins.gap / fins.pitch
    )
    first = (
        min(first * design.mesh.y_plus, min(fins.gap / 40, layer / 20) * max(1, design.mesh.y_plus))
        * wall_scale
    )
    # Between tall fins the flow is nearly two-dimensional, and cells along the height buy little. In a squat
    # channel the base is a wall like the others.
    squat = min(1.0, max(0.0, (fins.gap / fins.height - 0.16) / 0.3))
    return Sizes(
        side=first,
        leading=2 * first,
        trailing=4 * first,
        floor=(2 - squat) * first,
        largest_x=max(fins.length / 16, 4 * first),
        largest_y=min(fins.gap, fins.pitch / 1.5) / 12,
        largest_z=fins.height / (4 + 8 * squat),
        growth_z=1.7 - 0.4 * squat,
    )
