"""Carry a finished case on, to see whether the stopping rule stopped too early."""

from pathlib import Path

from ..design import Design
from .checkpoints import latest_time
from .history import Sample
from .install import SOLVER
from .monitors import Monitors
from .programs import run_program
from .pyfoam import ParameterFile


def run_on(design: Design, folder: Path, iterations: int) -> Sample:
    """The figures after this many more iterations. It writes in `folder`, so pass a copy."""
    end = int(latest_time(folder).name) + iterations
    control = ParameterFile(str(folder / "system" / "controlDict"))
    for key in ("endTime", "writeInterval"):
        control.replaceParameter(key, end)
    run_program([SOLVER], folder)
    return Monitors(design, [folder]).sample(end)
