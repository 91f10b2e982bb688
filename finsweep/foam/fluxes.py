"""Heat and momentum through a patch, from the solver's own discretisation of the written fields.

Walls are resolved, so only the molecular conductivity and viscosity act on them.
"""

from pathlib import Path

import numpy as np

from ..design import Fluid
from ..mesh.grading import Floats
from ..system.files import write_whole
from .binary import as_field, header
from .region import Field, Patch, Region


def heat_flux(temperature: Field, wall: Patch, conductivity: float) -> Floats:
    """Into the region, in W/m2."""
    return conductivity * temperature.normal_gradient(wall)


def wall_stress(velocity: Field, wall: Patch, fluid: Fluid) -> Floats:
    """The viscous force on a no-slip wall, in Pa.

    It includes the wall-normal part of the deviatoric stress, which the solver's momentum balance holds.
    That part is confined to leading edges, and vanishes as the cells shrink.
    """
    gradient = velocity.normal_gradient(wall)
    across = np.einsum("ij,ij->i", gradient, wall.normal)[:, None] * wall.normal
    return np.asarray(-fluid.viscosity * (gradient + across / 3))


def y_plus(stress: Floats, wall: Patch, fluid: Fluid) -> Floats:
    """At the first cells' centres."""
    friction_velocity = np.sqrt(np.linalg.norm(stress, axis=1) / fluid.density)
    return np.asarray(wall.distance * friction_velocity / fluid.kinematic_viscosity)


def write_wall_fields(case: Path, iteration: int, fluid: Fluid) -> None:
    """Add `wallHeatFlux`, `wallShearStress` and `yPlus` on the wetted surface to a written iteration, and
    the underside's `wallTemperature`, which the solver leaves out where a flux is given."""
    flow, solid = Region(case, "fluid"), Region(case, "solid")
    wetted, underside = flow.patch("fluid_to_solid"), solid.patch("underside")
    stress = wall_stress(flow.field(iteration, "U"), wetted, fluid)
    for region, patch, name, dimensions, values in (
        (
            flow,
            wetted,
            "wallHeatFlux",
            "1 0 -3 0",
            heat_flux(flow.field(iteration, "T"), wetted, fluid.conductivity),
        ),
        (flow, wetted, "wallShearStress", "1 -1 -2 0", -stress),  # OpenFOAM's sign
        (flow, wetted, "yPlus", "0 0 0 0", y_plus(stress, wetted, fluid)),
        (solid, underside, "wallTemperature", "0 0 0 1", solid.field(iteration, "T").on(underside)),
    ):
        kind, zero = ("Vector", "uniform (0 0 0)") if values.ndim == 2 else ("Scalar", "uniform 0")
        text = f"dimensions [{dimensions} 0 0 0];\ninternalField {zero};\nboundaryField\n{{\n"
        for other, entries in region.boundary.items():
            condition = (
                entries["type"][0] if entries["type"][0] in ("cyclic", "symmetryPlane") else "calculated"
            )
            value = as_field(values) if other == patch.name else zero
            text += f"{other} {{ type {condition}; value {value}; }}\n"
        path = case / str(iteration) / region.name / name
        write_whole(path, header(f"vol{kind}Field", name) + f"{text}}}\n".encode("latin-1"))
        path.with_suffix(".gz").unlink(missing_ok=True)
