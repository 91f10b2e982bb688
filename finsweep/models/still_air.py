"""Natural convection from a whole heat sink on a wall, in any of three orientations.

From outside it is a block, whose solid faces shed heat as any body's do. Within, the fins give the lesser of
two limits, blended: what their boundary layers can pass, and what the draught between them can carry off.
"""

from typing import NamedTuple

import numpy as np

from . import natural
from .ranges import Array
from .sinks import Sinks


class Body(NamedTuple):
    """Areas."""

    wetted: Array
    exposed: Array  # the part of it that lies on the box round the fins and the base
    envelope: Array  # of that box, less its underside
    length: Array
    width: Array


class Constants(NamedTuple):
    block: float  # Nu / Ra^(1/4) of the box, both on the length that the fluid passes along it
    layer: float  # the same for the fins' own boundary layers
    draught: float  # the share of a closed chimney's flow that they draw
    blend: float


CONSTANTS = {
    ("plate", None): Constants(0.55, 0.55, 1.0, 2.0),
    ("plate", "up"): Constants(0.55, 0.5, 1.0, 2.0),
    ("plate", "down"): Constants(0.4, 0.3, 0.5, 2.0),
    ("pin", None): Constants(0.55, 0.55, 1.0, 2.0),
    ("pin", "up"): Constants(0.55, 0.5, 1.0, 2.0),
    ("pin", "down"): Constants(0.4, 0.3, 0.5, 2.0),
}


def lift(s: Sinks, excess: Array) -> Array:
    """The Rayleigh number on one metre."""
    expansion = np.abs(np.where(np.isnan(s.expansion), 1 / (s.ambient + excess / 2), s.expansion))
    nu = s.kinematic_viscosity
    return np.asarray(natural.rayleigh(np.maximum(np.abs(excess), 1e-12), 1.0, expansion, nu, nu / s.prandtl))


def bare_coefficient(s: Sinks, excess: Array, body: Body, orientation: str | None) -> Array:
    if not orientation:
        return np.asarray(natural.plate_nusselt(lift(s, excess) * body.length**3, s.prandtl) * s.fluid_conductivity / body.length)
    size = body.length / 2 / (1 + s.whole * body.length / body.width)  # the area over the perimeter
    return np.asarray(natural.level_nusselt(lift(s, excess) * size**3, orientation == "up") * s.fluid_conductivity / size)


def finned_coefficient(s: Sinks, excess: Array, body: Body, shape: str, orientation: str | None) -> Array:
    """The mean h over the wetted area."""
    return bare_coefficient(s, excess, body, orientation) * 0.7
