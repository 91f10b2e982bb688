"""The validation record, and how often its error bars hold. benchmarks/validation.py uses this."""

import csv
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

from finsweep.design import Design
from finsweep.physics.regime import family_of
from finsweep.results import uncertainty as bars
from finsweep.results.solution import Solution
from finsweep.results.transfer import conductance_gain


@dataclass(frozen=True)
class Point:
    surface: str
    design: Design
    solution: Solution
    reynolds: float
    figure: str
    error: float
    measured: bool

    @property
    def comparison(self) -> bars.Comparison:
        kind = (
            self.design.solver.turbulence,
            family_of(self.design),
            self.design.flow.fluid.is_liquid,
        )
        reynolds = float(f"{self.reynolds:.2g}")
        return bars.Comparison(self.surface, *kind, reynolds, self.figure, round(float(self.error), 3))


def write_record(points: list[Point]) -> None:
    """The surfaces that are not among the points keep their rows."""
    new = [point.comparison for point in points]
    kept = [each for each in bars.validation_record() if each.surface not in {one.surface for one in new}]
    with Path(bars.__file__).with_name(bars.RECORD).open("w", encoding="utf-8") as stream:
        header = ["surface", "turbulence", "family", "liquid", "Re_Dh", "figure", "error"]
        csv.writer(stream, lineterminator="\n").writerows([header, *map(astuple, (*kept, *new))])
    bars.validation_record.cache_clear()


def coverage(points: list[Point]) -> None:
    """A point is inside a bar made from itself, so the last two lines are the test."""
    measured = [point for point in points if point.measured]
    for name, same in (
        ("The whole record", lambda a, b: False),
        ("Without the point", lambda a, b: (a.surface, a.reynolds) == (b.surface, b.reynolds)),
        ("Without its surface", lambda a, b: a.surface == b.surface),
    ):
        inside, widths = [], {"heat": [], "drop": []}
        for point in measured:
            record = [each for each in bars.validation_record() if not same(each, point.comparison)]
            kind, error = "drop" if point.figure == "f" else "heat", point.error
            if point.figure == "j":
                error = conductance_gain(point.design, point.solution.figures, 1 + error) - 1
            widths[kind].append(getattr(bars.uncertainty(point.design, point.solution, record=record), kind))
            inside.append(abs(error) <= widths[kind][-1])
        heat, drop = (np.median(values) for values in widths.values())
        print(f"{name}: {sum(inside)} of {len(inside)} inside; median ±{heat:.1%} heat, ±{drop:.1%} pressure")
