"""Graded, conformal meshes from gmsh, their checks, and CAD files."""
