"""The kinds of flow that CFD solves."""

from ..design import Design
from ..domains import domain_of
from .forced import Forced
from .physics import Physics

__all__ = ["Physics", "physics_of"]


def physics_of(design: Design) -> Physics:
    return Forced(domain_of(design))
