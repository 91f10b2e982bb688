"""The kinds of flow that CFD solves."""

from ..design import Design
from ..domains import domain_of
from ..domains.slab import Slab
from .buoyant import Buoyant
from .forced import Forced
from .physics import Physics
from .time_resolved import SteadySlab, TimeResolved

__all__ = ["Physics", "physics_of"]


def physics_of(design: Design) -> Physics:
    """That of the design's finished case, which holds the flow and the temperatures together."""
    domain = domain_of(design)
    if isinstance(domain, Slab):
        return TimeResolved(domain) if design.solver.turbulence == "LES" else SteadySlab(domain)
    return Buoyant(domain) if design.flow.natural else Forced(domain)
