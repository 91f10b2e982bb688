"""Follow a running solver through the iterations that it writes, and stop it when it has an answer."""

import math
import os
import shutil
import socket
import time
from collections import deque
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..design import Design
from ..files import write_json
from .case import SAMPLE_INTERVAL
from .checkpoints import is_whole, pieces, times
from .history import Sample, save_history
from .install import SOLVER
from .monitors import Monitors
from .programs import ProgramError, run_program
from .pyfoam import ParameterFile
from .stopping import Answer, Rule, judge

LOG = f"log.{SOLVER}"
SAVE_SECONDS = 1.0
# The newest iterations may not have reached the disk when a node goes down, so an older one is kept too.
CHECKPOINT_INTERVAL = 100


class Watch:
    """The answer and its fields are those of one sample, however far the solver has run on meanwhile."""

    def __init__(
        self, folder: Path, design: Design, samples: list[Sample], rule: Rule, progress: Path
    ) -> None:
        self.folder, self.design, self.rule, self.progress = folder, design, rule, progress
        self.samples, self.answer = samples, None if not samples else self._judge(samples)
        self._pieces = pieces(folder)
        self.monitors = Monitors(design, self._pieces)
        self._saved = -math.inf
        self._sampled = deque[float](maxlen=3)

    def run(self) -> float:
        """Solve until there is an answer, and return the solver's CPU seconds."""
        if self.answer:
            return 0.0
        # OpenFOAM rereads a dictionary only if it is some seconds newer than the one that it has.
        os.utime(self.folder / "system" / "controlDict", (time.time() - 3600,) * 2)
        used = 0.0
        try:
            used = run_program([SOLVER], self.folder, ranks=self.design.solver.ranks, on_line=self._wake)
        except ProgramError:
            self._look()
            if not self.answer:
                raise
        self._look()
        return used

    def _judge(self, samples: list[Sample]) -> Answer | None:
        last = samples[-1].iteration >= self.design.solver.max_iterations
        return judge(samples, self.design.flow.temperature, self.rule, last=last)

    def _wake(self, _: str) -> None:
        """Let the log queue up for most of the time to the next sample: waking for each line is costly."""
        if self._look() and not self.answer:
            self._sampled.append(time.monotonic())
            if len(self._sampled) == self._sampled.maxlen:
                shortest = min(later - earlier for earlier, later in pairwise(self._sampled))
                time.sleep(min(0.7 * shortest, SAVE_SECONDS))

    def _look(self) -> bool:
        """Take the samples that are ready, and say whether there were any."""
        before = len(self.samples)
        while not self.answer:
            iteration = SAMPLE_INTERVAL + (self.samples[-1].iteration if self.samples else 0)
            if not all(is_whole(piece / str(iteration), self.design) for piece in self._pieces):
                break
            with np.errstate(all="ignore"):
                sample = self.monitors.sample(iteration)
            if not all(abs(value) < 1e15 for value in vars(sample).values()):
                raise ProgramError(f"{SOLVER} diverged by iteration {iteration}", self.folder / LOG)
            self.samples.append(sample)
            self.answer = self._judge(self.samples)
            if self.answer:
                ParameterFile(str(self.folder / "system" / "controlDict")).replaceParameter(
                    "endTime", iteration
                )
            if (
                self.answer
                or not iteration % CHECKPOINT_INTERVAL
                or time.monotonic() > self._saved + SAVE_SECONDS
            ):
                self._save(sample)
        return len(self.samples) > before

    def _save(self, sample: Sample) -> None:
        """The history first: a solve resumes only from an iteration that is in it."""
        self._saved = time.monotonic()
        save_history(self.folder / "history.csv", self.samples)
        state = {"stage": self.folder.name.split("-", 1)[-1], **asdict(sample)}
        write_json(
            self.progress, state | {"pid": os.getpid(), "host": socket.gethostname(), "time": time.time()}
        )
        checkpoint = sample.iteration // CHECKPOINT_INTERVAL * CHECKPOINT_INTERVAL
        for written in (each for piece in self._pieces for each in times(piece)):
            if checkpoint != int(written.name) < sample.iteration:
                shutil.rmtree(written)
