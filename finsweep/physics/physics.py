"""What every kind of flow tells the templates and the solver."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..domains import Domain
from .convergence import Criteria, RunResult, judge
from .history import Reading
from .monitors import Monitors


class Physics(ABC):
    solver: str
    overlay: str  # the folder of templates/case that is laid over the common one
    fields: tuple[str, ...]  # the fluid's, without which a written iteration is not whole

    def __init__(self, domain: Domain) -> None:
        self.domain, self.design = domain, domain.design

    @abstractmethod
    def cold_start(self) -> dict[str, Any]:
        """The uniform value of each entry of `start` in the templates."""

    def monitors(self, pieces: Sequence[Path]) -> Monitors:
        return Monitors(self.domain, pieces)

    def judge(self, readings: Sequence[Reading], criteria: Criteria) -> RunResult | None:
        """None while the solver should go on."""
        last = readings[-1].iteration >= self.design.solver.max_iterations
        return judge(readings, self.design.flow.temperature, criteria, last=last)
