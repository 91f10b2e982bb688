"""A solved case's error bars: the grid's part from its own solves, the model's from the validation record."""

import csv
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from ..design import Design
from ..physics.regime import MOST_Y_PLUS, family_of, reynolds_number
from .solution import Figures, Solution
from .transfer import conductance_gain

RECORD = "validation.csv"  # benchmarks/validation.py writes it
NEAR = 1.6  # the factor in Re_Dh within which a comparison speaks for a design
# Two grids can agree by chance, so the grid's part is at least this, at refinement 1. It is about how far the
# default mesh is from its limit in docs/validation.md.
LEAST_GRID_ERROR = 0.02
ONE_GRID = 2.0  # multiplies that where there is no coarser solve


@dataclass(frozen=True)
class Comparison:
    """One of our results against an outside figure."""

    surface: str
    turbulence: str
    family: str  # see `family_of`
    liquid: bool
    reynolds: float  # Re_Dh; in natural convection, the root of the Grashof number
    figure: str  # j, f, or conductance
    error: float  # theirs over ours, less one


@dataclass(frozen=True)
class Uncertainty:
    """Relative half-widths. That of heat is on Q / (T_base - T_in)."""

    heat: float
    drop: float
    note: str


@cache
def validation_record() -> tuple[Comparison, ...]:
    rows = csv.reader(files(__package__).joinpath(RECORD).read_text(encoding="utf-8").splitlines()[1:])
    return tuple(Comparison(a, b, c, d == "True", float(e), f, float(g)) for a, b, c, d, e, f, g in rows)


def evidence(
    record: Sequence[Comparison], design: Design, turbulence: str, figures: tuple[str, ...]
) -> tuple[list[Comparison], list[str]]:
    """The comparisons in this design's regime, or else in the nearest one, and what they then don't cover."""
    found, lacking = [each for each in record if each.figure in figures], []
    family, liquid = family_of(design), design.flow.fluid.is_liquid
    reynolds = max(reynolds_number(design), 10)

    def narrow(what: str, fits: Callable[[Comparison], bool]) -> None:
        if any(map(fits, found)):
            found[:] = filter(fits, found)
        else:
            lacking.append(what)

    still = design.flow.natural
    narrow("natural convection" if still else "forced flow", lambda each: ("still" in each.family) == still)
    narrow("pins", lambda each: ("pins" in each.family) == design.fins.is_round)
    narrow(turbulence, lambda each: each.turbulence == turbulence)
    narrow(f"{turbulence} on {family}", lambda each: each.family == family)
    narrow(
        "such a flow of a liquid" if liquid else "such a flow of a gas", lambda each: each.liquid == liquid
    )
    distances = [abs(math.log(each.reynolds / reynolds)) for each in found]
    reach = math.log(NEAR)
    if min(distances) > reach:
        lacking.append(f"this {'Rayleigh' if still else 'Reynolds'} number")
        reach += min(distances)
    return [each for each, distance in zip(found, distances, strict=True) if distance <= reach], lacking


def model_part(
    design: Design, figures: Figures, turbulence: str, record: Sequence[Comparison]
) -> Uncertainty:
    """The largest miss on record. One in j counts only as far as the solid and the fluid's warming let it."""
    design = design.at_velocity(figures.velocity)
    thermal, lacking = evidence(record, design, turbulence, ("j", "conductance"))
    friction, also = ([], []) if design.flow.natural else evidence(record, design, turbulence, ("f",))
    heat = max(
        abs(
            conductance_gain(design, figures, 1 + each.error) - 1
            if each.figure == "j" and figures.velocity
            else each.error
        )
        for each in thermal
    )
    lacking += [f"the friction of {what}" for what in also if what not in lacking]
    lacking += ["flow that bypasses the fins"] * bool(design.duct or design.fins.tip_clearance)
    lacking += ["a fan on top"] * bool(design.flow.direction)
    lacking += ["walls that are not resolved"] * (design.mesh.y_plus > MOST_Y_PLUS)
    surfaces = ", ".join(dict.fromkeys(each.surface for each in (*thermal, *friction)))
    note = f"{turbulence} against {surfaces}"
    if lacking:
        note += f", the nearest cases: there is no record for {', or for '.join(lacking)}"
    return Uncertainty(heat, max((abs(each.error) for each in friction), default=math.nan), note)


def grid_part(design: Design, solution: Solution, gci: tuple[float, float]) -> Uncertainty:
    """Without a GCI it is the change from the coarse grid: Roache's index for two grids, at second order."""
    if not math.isnan(gci[0]):
        return Uncertainty(*gci, "three grids")
    least = LEAST_GRID_ERROR * max(1, design.mesh.y_plus) / design.mesh.refinement
    coarse, fine, inlet = solution.coarse, solution.figures, design.flow.temperature
    if not (coarse and fine and coarse.base_temperature > inlet < fine.base_temperature):
        return Uncertainty(ONE_GRID * least, ONE_GRID * least, "no second grid, so a typical figure")
    faster = fine.velocity / coarse.velocity if coarse.velocity else 1  # on a fan, by a few per cent
    heat = (
        coarse.heat_rate
        / fine.heat_rate
        * (fine.base_temperature - inlet)
        / (coarse.base_temperature - inlet)
    )
    drop = coarse.pressure_drop / (fine.pressure_drop or math.nan)
    return Uncertainty(
        max(least, abs(heat * faster**0.5 - 1)), max(least, abs(drop * faster**1.6 - 1)), "two grids"
    )


def uncertainty(
    design: Design,
    solution: Solution,
    gci: tuple[float, float] = (math.nan, math.nan),
    record: Sequence[Comparison] = (),
) -> Uncertainty:
    """The root sum of squares of the grid's part, the model's, and the swing or the interval of a mean."""
    figures, shedding = solution.figures, solution.shedding
    assert figures
    # A time-resolved flow that stays steady is a laminar solution.
    turbulence = "laminar" if shedding and shedding.strouhal is None else design.solver.turbulence
    grid, model = (
        grid_part(design, solution, gci),
        model_part(design, figures, turbulence, record or validation_record()),
    )

    def both(part: Uncertainty, digits: int) -> str:
        sizes = (part.heat,) if design.flow.natural else (part.heat, part.drop)
        return " and ".join(f"{100 * size:.{digits}f} %" for size in sizes) + f" ({part.note})"

    return Uncertainty(
        math.hypot(grid.heat, model.heat, figures.heat_rate_spread),
        math.hypot(grid.drop, model.drop, figures.pressure_drop_spread),
        f"grid {both(grid, 1)}; model {both(model, 0)}",
    )
