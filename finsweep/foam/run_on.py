"""Carry a finished case on, to see whether the stopping rule stopped too early."""

from pathlib import Path

from ..design import Design
from .history import LogReader, Sample
from .install import SOLVER
from .programs import run_program
from .pyfoam import ParameterFile
from .surface import latest_time


def run_on(design: Design, folder: Path, iterations: int) -> Sample:
    """The last figures after this many more iterations. It writes in `folder`, so pass a copy."""
    control = ParameterFile(str(folder / "system" / "controlDict"))
    control.replaceParameter("endTime", str(int(latest_time(folder).name) + iterations))
    reader, samples = LogReader(design), list[Sample | None]()
    run_program([SOLVER], folder, on_line=lambda line: samples.append(reader.read(line)))
    return [sample for sample in samples if sample][-1]
