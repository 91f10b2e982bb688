"""Which kind of flow a design has, before it is solved. docs/validation.md has the evidence."""

import math
from dataclasses import replace

from ..design import Design
from ..domains import domain_of
from ..mesh.sizing import approach_velocity, expected_rise, rayleigh_number

# By whether the fins are interrupted: the Re_Dh up to which a laminar solution is the better one, and that
# from which SST is.
LAMINAR_UP_TO = {True: 1000, False: 2500}
SST_FROM = {True: 1500, False: 4000}
MOST_Y_PLUS = 2  # as a target: the walls must be resolved
SHEDS_FROM = 100  # the Reynolds number on a wake's width


def is_interrupted(design: Design) -> bool:
    fins = design.fins
    return fins.is_round or (fins.rows > 1 and not fins.is_continuous)


def family_of(design: Design) -> str:
    """Designs whose errors against measurement are taken to be alike."""
    fins, flow = design.fins, design.flow
    if flow.natural:
        return f"{'pins' if fins.is_round else 'plates'} in still air, {flow.orientation or 'vertical'}"
    if fins.is_round:
        return "staggered pins" if fins.shift else "pins in line"
    return "interrupted fins" if is_interrupted(design) else "continuous fins"


def reynolds_number(design: Design) -> float:
    """Re_Dh, to the nearest ten. With a duct it is on the fins' own passage.

    In natural convection it is that of free rise, the root of the Grashof number.
    """
    if design.flow.natural:
        return round(
            math.sqrt(rayleigh_number(design, expected_rise(design)) / design.flow.fluid.prandtl), -1
        )
    # V Dh, in which the open area cancels.
    sizes = design.fins if design.duct else domain_of(design)
    flux = 4 * approach_velocity(design) * sizes.frontal_area * design.fins.flow_length / sizes.wetted_area
    return float(round(flux / design.flow.fluid.kinematic_viscosity, -1))


def _per_metre(design: Design) -> float:
    speed = approach_velocity(design) * design.fins.pitch / design.fins.gap
    return float(speed / design.flow.fluid.kinematic_viscosity)


def wake_width(design: Design) -> float:
    """A fin's thickness, and the momentum thickness of both its laminar boundary layers."""
    fins = design.fins
    length = fins.length if is_interrupted(design) else fins.flow_length
    # In a long channel the layers meet, and grow no further.
    return float(fins.thickness + min(1.328 * math.sqrt(length / _per_metre(design)), 2 * fins.gap / 15))


def is_likely_to_shed(design: Design) -> bool:
    return wake_width(design) * _per_metre(design) >= SHEDS_FROM


def with_suitable_model(design: Design) -> Design:
    """What `solver.turbulence: auto` stands for. Between the two ranges, it is the nearer one's model."""
    kind = is_interrupted(design)
    laminar = not design.flow.h and reynolds_number(design) <= math.sqrt(LAMINAR_UP_TO[kind] * SST_FROM[kind])
    return replace(design, solver=replace(design.solver, turbulence="laminar" if laminar else "kOmegaSST"))
