"""The engineering quantities of a solve, iteration by iteration."""

import csv
import io
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from ..system.files import write_whole


@dataclass(frozen=True)
class Reading:
    """One iteration's engineering quantities, for the domain's whole width."""

    iteration: int
    heat_rate: float  # through the solid-fluid interface
    heat_in: float  # into the base
    heat_out: float  # carried off by the fluid
    base_temperature: float
    pressure_drop: float  # from the inlet to where the wakes have mixed out

    @property
    def imbalance(self) -> float:
        rates = (self.heat_rate, self.heat_in, self.heat_out)
        return (max(rates) - min(rates)) / max(abs(self.heat_rate), 1e-300)


def save_history(path: Path, readings: Sequence[Reading]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(field.name for field in fields(Reading))
    writer.writerows(astuple(reading) for reading in readings)
    write_whole(path, text.getvalue())


def load_history(path: Path) -> list[Reading]:
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    return [Reading(int(row[0]), *map(float, row[1:])) for row in rows]
