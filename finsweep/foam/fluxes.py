"""Heat and momentum through a patch, from the solver's own discretisation of the written fields.

Walls are resolved, so only the molecular conductivity and viscosity act on them.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..design import Fluid
from ..mesh.grading import Floats
from ..system.files import write_whole
from .binary import field_file
from .region import Field, Patch, Region


def heat_flux(temperature: Field, wall: Patch, conductivity: float | Floats) -> Floats:
    """Into the region, in W/m2."""
    return np.asarray(conductivity * temperature.normal_gradient(wall))


def wall_stress(velocity: Field, wall: Patch, fluid: Fluid) -> Floats:
    """The viscous force on a no-slip wall, in Pa.

    It includes the wall-normal part of the deviatoric stress, which the solver's momentum balance holds.
    That part is confined to leading edges, and vanishes as the cells shrink.
    """
    gradient = velocity.normal_gradient(wall)
    across = np.einsum("ij,ij->i", gradient, wall.normal)[:, None] * wall.normal
    return np.asarray(-fluid.viscosity * (gradient + across / 3).T).T


def y_plus(stress: Floats, wall: Patch, fluid: Fluid) -> Floats:
    """At the first cells' centres."""
    friction_velocity = np.sqrt(np.linalg.norm(stress, axis=1) / fluid.density)
    return np.asarray(wall.distance * friction_velocity / fluid.kinematic_viscosity)


def write_wall_fields(case: Path, iteration: int, fluid_at: Callable[[Floats], Fluid]) -> None:
    """Add `wallHeatFlux`, `wallShearStress` and `yPlus` on the wetted surface to a written iteration, and
    the underside's `wallTemperature`, which the solver leaves out where a flux is given."""
    flow, solid = Region(case, "fluid"), Region(case, "solid")
    wetted, underside = flow.patch("fluid_to_solid"), solid.patch("underside")
    temperature = flow.field(iteration, "T")
    fluid = fluid_at(temperature.on(wetted))
    stress = wall_stress(flow.field(iteration, "U"), wetted, fluid)
    for region, patch, name, dimensions, values in (
        (
            flow,
            wetted,
            "wallHeatFlux",
            "1 0 -3 0",
            heat_flux(temperature, wetted, fluid.conductivity),
        ),
        (flow, wetted, "wallShearStress", "1 -1 -2 0", -stress),  # OpenFOAM's sign
        (flow, wetted, "yPlus", "0 0 0 0", y_plus(stress, wetted, fluid)),
        (solid, underside, "wallTemperature", "0 0 0 1", solid.field(iteration, "T").on(underside)),
    ):
        patches = {
            other: (entries["type"][0], values if other == patch.name else None)
            for other, entries in region.boundary.items()
        }
        path = case / str(iteration) / region.name / name
        write_whole(path, field_file(name, dimensions, None, patches))
        path.with_suffix(".gz").unlink(missing_ok=True)
