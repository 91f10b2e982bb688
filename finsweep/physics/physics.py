"""What every kind of flow tells the templates and the solver."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

from ..domains import Domain
from ..foam.templates import names
from .convergence import Criteria, RunResult, judge
from .history import Reading


class Monitoring(Protocol):
    def read(self, iteration: int) -> Reading: ...

    def conclude(self, iteration: int) -> dict[str, Any]:
        """What a finished run keeps besides its readings: `y_plus` and `spreading`, where it has them."""


class Physics(ABC):
    solver: str
    overlay: str  # the folder of templates/case that is laid over the common one
    fields: tuple[str, ...]  # by their paths in a written iteration, which is not whole without them

    def __init__(self, domain: Domain) -> None:
        self.domain, self.design = domain, domain.design

    @abstractmethod
    def cold_start(self) -> dict[str, Any]:
        """The uniform value of each entry of `start` in the templates."""

    @abstractmethod
    def monitors(self, pieces: Sequence[Path]) -> Monitoring:
        """`pieces` is the case's folder, or its processors' folders."""

    @property
    def last_iteration(self) -> int:
        return self.design.solver.max_iterations

    def templates(self, folder: str) -> dict[str, str]:
        """The template of each file in one of the case's folders."""
        return {name: name for name in names(folder, self.overlay) if name != "constant/boundary"}

    def judge(self, readings: Sequence[Reading], criteria: Criteria) -> RunResult | None:
        """None while the solver should go on."""
        last = readings[-1].iteration >= self.last_iteration
        return judge(readings, self.design.flow.temperature, criteria, last=last)
