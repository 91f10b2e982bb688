"""Heat and momentum through a patch, from the solver's own discretisation of the written fields.

Walls are resolved, so only the molecular conductivity and viscosity act on them.
"""

import numpy as np

from ..design import Fluid
from ..mesh.grading import Floats
from .region import Field, Patch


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
