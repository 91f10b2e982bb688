"""The regions that CFD solves."""

from functools import lru_cache

from ..design import Design
from .domain import Domain
from .pitch import Pitch
from .slab import Slab
from .still import StillAir
from .whole import Whole

__all__ = ["Domain", "domain_of"]


@lru_cache(maxsize=16384)  # planning a sweep asks several times for each case's cell count
def domain_of(design: Design) -> Domain:
    if design.solver.domain == "slab":
        return Slab(design)
    if design.flow.natural:
        return StillAir(design)
    return Whole(design) if design.is_whole else Pitch(design)
