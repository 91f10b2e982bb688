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


@dataclass(frozen=True)
class Instant(Reading):
    """One time step of a slab."""

    sway: float  # the mean cross-stream velocity just behind the fins, over the speed between them


def save_history(path: Path, readings: Sequence[Reading]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(field.name for field in fields(readings[0] if readings else Reading))
    writer.writerows(astuple(reading) for reading in readings)
    write_whole(path, text.getvalue())


def load_history(path: Path) -> list[Reading]:
    header, *rows = csv.reader(path.read_text().splitlines())
    kind = Instant if "sway" in header else Reading
    return [kind(int(row[0]), *map(float, row[1:])) for row in rows]
