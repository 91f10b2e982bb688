"""What every kind of flow tells the templates and the solver."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

from ..design import Fluid
from ..domains import Domain
from ..foam.relaxation import Relaxation
from ..foam.templates import names
from ..mesh.grading import Floats
from .convergence import Criteria, RunResult, judge
from .fields import Fields
from .history import Reading


class Monitoring(Protocol):
    def read(self, iteration: int) -> Reading: ...

    def conclude(self, iteration: int) -> dict[str, Any]:
        """What a finished run keeps besides its readings: `y_plus` and `spreading`, where it has them."""


class Physics(ABC):
    solver: str
    overlays: tuple[str, ...]  # the folders of templates/case that are laid over the common one, top first
    fields: tuple[str, ...]  # by their paths in a written iteration, which is not whole without them
    regions: Mapping[str, str]  # those that are solved, and their folders. One alone has none
    relaxation: Relaxation  # the boldest
    is_kinematic = False  # whether the solver's pressure and flux are over the density
    window = 20
    slack = (1.0, 1.5, 1.0)  # as a domain's; the wider of the two counts
    shown: tuple[str, ...] = ()  # the figures of a reading that mean something to a user as they are

    def __init__(self, domain: Domain) -> None:
        self.domain, self.design = domain, domain.design

    @abstractmethod
    def cold_start(self) -> dict[str, Any]:
        """The uniform value of each entry of `start` in the templates."""

    @abstractmethod
    def entries(self, fields: Fields) -> dict[str, Floats]:
        """Those entries that these fields give, on their own grid. `phi` is for each side of each cell."""

    @abstractmethod
    def read(self, time: Path, fields: Fields) -> Fields:
        """`fields`, with what a written iteration holds."""

    @abstractmethod
    def monitors(self, pieces: Sequence[Path]) -> Monitoring:
        """`pieces` is the case's folder, or its processors' folders."""

    def fluid_at(self, temperature: Floats) -> Fluid:
        """Its properties are arrays, if they vary."""
        return self.design.flow.fluid

    @property
    def last_iteration(self) -> int:
        return self.design.solver.max_iterations

    def templates(self, folder: str) -> dict[str, str]:
        """The template of each file in one of the case's folders."""
        found = [name for name in names(folder, self.overlays) if name != "constant/boundary"]
        if len(self.regions) > 1:
            return {name: name for name in found}
        unused = ("solid/", "regionProperties", "radiation", "hRef")
        # The top overlay's own files come last, and so stand.
        ranked = sorted(
            found, key=lambda name: (name in names(folder, self.overlays[:1], alone=True), "fluid/" in name)
        )
        return {
            name.replace("fluid/", ""): name for name in ranked if not any(part in name for part in unused)
        }

    def judge(self, readings: Sequence[Reading], criteria: Criteria) -> RunResult | None:
        """None while the solver should go on."""
        last = readings[-1].iteration >= self.last_iteration
        return judge(readings, self.design.flow.temperature, criteria, last=last)
