"""Designs as frozen records in SI, with their shapes, materials and fluids."""

from .records import Base, Design, Fan, Fins, Flow, Fluid, Mesh, Solid, Solver, Walls

__all__ = ["Base", "Design", "Fan", "Fins", "Flow", "Fluid", "Mesh", "Solid", "Solver", "Walls"]
