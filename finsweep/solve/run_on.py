"""Carry a finished case on, to see whether the stopping criteria stopped too early."""

from pathlib import Path

from ..design import Design
from ..foam.checkpoints import latest_time
from ..foam.install import SOLVER
from ..foam.programs import run_program
from ..foam.pyfoam import ParameterFile
from ..physics import physics_of
from ..physics.history import Reading


def run_on(design: Design, folder: Path, iterations: int) -> Reading:
    """The figures after this many more iterations. It writes in `folder`, so pass a copy."""
    end = int(latest_time(folder).name) + iterations
    control = ParameterFile(str(folder / "system" / "controlDict"))
    for key in ("endTime", "writeInterval"):
        control.replaceParameter(key, end)
    run_program([SOLVER], folder)
    return physics_of(design).monitors([folder]).read(end)
