"""The whole heat sink as a solid, for CAD and for printing. Files are in millimetres."""

import cmath
import ctypes
import math
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from ..design import Design
from ..design.shapes import Part, part_of
from ..errors import InputError
from ..system.files import write_whole

FORMATS = {".step": "step", ".stp": "step", ".stl": "stl"}
_SIDES_OF_A_PIN = 36
_MM = 1e3


def export(design: Design, paths: Sequence[Path]) -> Part:
    """Write each file in the format of its suffix."""
    for path in paths:
        if path.suffix.lower() not in FORMATS:
            raise InputError(f"{path}: the formats are STEP and STL. End the name in .step or .stl.")
    if not design.base.thickness:
        raise InputError("base.thickness is 0, so nothing holds the fins. Add --set base.thickness=3mm.")
    part = part_of(design)
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        with tempfile.TemporaryDirectory() as scratch:
            for path in paths:
                made = Path(scratch, f"part.{FORMATS[path.suffix.lower()]}")
                _build(part, faceted=made.suffix == ".stl")
                with _silence():
                    gmsh.write(str(made))
                write_whole(path, made.read_bytes())
    finally:
        gmsh.finalize()
    return part


def _build(part: Part, faceted: bool) -> None:
    import gmsh

    gmsh.clear()
    occ, fins = gmsh.model.occ, part.design.fins
    floor, height = _MM * part.design.base.thickness, _MM * fins.height
    length, thickness = _MM * fins.length, _MM * fins.thickness

    def fin(x: float, y: float) -> int:
        if fins.shape == "plate":
            return int(occ.addBox(x - length / 2, y - thickness / 2, floor, length, thickness, height))
        if not faceted:
            return int(occ.addCylinder(x, y, floor, 0, 0, height, thickness / 2))
        # gmsh would need thousands of triangles to follow a cylinder. A prism needs two a side.
        turns = (cmath.rect(thickness / 2, math.tau * n / _SIDES_OF_A_PIN) for n in range(_SIDES_OF_A_PIN))
        corners = [occ.addPoint(x + turn.real, y + turn.imag, floor) for turn in turns]
        outline = occ.addCurveLoop([occ.addLine(*ends) for ends in pairwise([*corners, corners[0]])])
        return int(occ.extrude([(2, occ.addPlaneSurface([outline]))], 0, 0, height)[1][1])

    base = occ.addBox(0, 0, 0, _MM * part.length, _MM * part.width, floor)
    solids = [fin(_MM * x, _MM * y) for x, y in part.places]
    if fins.cover:
        solids.append(occ.addBox(0, 0, floor + height, _MM * part.length, _MM * part.width, _MM * fins.cover))
    if solids:
        occ.fuse([(3, base)], [(3, tag) for tag in solids])
    occ.synchronize()
    if faceted:
        # Every face is flat, so its corners are all the points that it needs.
        options = {"MeshSizeFromPoints": 0, "MeshSizeExtendFromBoundary": 0, "MeshSizeMin": 1e6, "Binary": 1}
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)


@contextmanager
def _silence() -> Iterator[None]:
    """OpenCASCADE prints statistics straight to standard output, where they would spoil --json."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
