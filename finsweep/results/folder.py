"""Where things are in a study's results folder."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..design import Design
from ..system.files import read_json

# Each stage of a case, in order, and the file that it writes last.
STAGES = {"mesh": "mesh.json", "solve": "solve.json", "measure": "result.json"}


@dataclass(frozen=True)
class Folder:
    path: Path

    @classmethod
    def of(cls, name: str) -> "Folder":
        return cls(Path("results", name))

    @property
    def manifest(self) -> Path:
        return self.path / "manifest.json"

    @property
    def table(self) -> Path:
        return self.path / "results.csv"

    @property
    def report(self) -> Path:
        return self.path / "report.html"

    @property
    def shared(self) -> Path:
        """Meshes, flows and unit loads' temperatures, which cases take from each other. Only a cache."""
        return self.path / "shared"

    @property
    def state(self) -> Path:
        """Locks and other files that only matter to a run."""
        return self.path / ".run"

    @property
    def lock(self) -> Path:
        return self.state / "lock"

    def case(self, case: str) -> Path:
        return self.path / "cases" / case

    def case_lock(self, case: str) -> Path:
        return self.state / "cases" / f"{case}.lock"

    def design_file(self, case: str) -> Path:
        """The case's design alone, which a job reads so that its start-up does not grow with the study."""
        return self.state / "cases" / f"{case}.json"

    def design(self, case: str) -> Design:
        return Design.from_dict(read_json(self.design_file(case)))

    def output(self, stage: str, case: str) -> Path:
        return self.case(case) / STAGES[stage]

    def log(self, stage: str, case: str = "") -> Path:
        return self.path / "logs" / case / f"{stage}.log"

    def stages_left(self, case: str) -> list[str]:
        """The stages after the last one that finished."""
        left: list[str] = []
        for stage in reversed(STAGES):
            if self.output(stage, case).exists():
                break
            left.insert(0, stage)
        return left


def job_config(folder: Folder, token: str) -> list[str]:
    """Snakemake's --config for a prepared run.

    Snakemake reads each value as a number or YAML if it can, and hands it to a cluster through several
    shells. Hexadecimal after a letter comes through all of that unchanged.
    """
    return [f"folder=x{bytes(folder.path).hex()}", f"token=x{token}"]


def read_job_config(config: Mapping[str, str]) -> tuple[Folder, str]:
    return Folder(Path(os.fsdecode(bytes.fromhex(config["folder"][1:])))), config["token"][1:]
