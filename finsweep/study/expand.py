"""Rows of swept values to cases, fast enough for hundreds of thousands.

Each of a design's six records is built once for each distinct set of the values it depends on.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from ..design import Design
from ..errors import InputError
from ..physics.regime import with_suitable_model
from . import build
from .fins import build_fins
from .placement import needs_placing, place
from .records import Case, Keys, Value
from .schema import DEFAULTS
from .settings import overlay, refuse_rivals

Values = tuple[Value, ...]


def _part(
    make: Callable[[build.Settings], Any], reads: tuple[str, ...], fixed: Keys, names: Sequence[str]
) -> Callable[[Values], Any]:
    own = {key: value for key, value in fixed.items() if key.startswith(reads)}
    used = [index for index, name in enumerate(names) if name.startswith(reads)]
    if not used:
        record = make(own)
        return lambda row: record
    pick, made = itemgetter(*used), dict[Any, Any]()

    def part(row: Values) -> Any:
        values = pick(row)
        record = made.get(values)
        if record is None:
            settings = own.copy()
            for index in used:
                settings[names[index]] = row[index]
            record = made[values] = make(settings)
        return record

    return part


def case_maker(
    settings: Keys,
    names: tuple[str, ...],
    sample: Values,
    overridden: frozenset[str],
    rated_fan: build.FanReader,
) -> Callable[[Values], Case]:
    """A function from values of the keys `names` to their case. `sample` is one such row."""
    given = dict(zip(names, sample, strict=True))
    refuse_rivals(name for name in names if given[name] is not False)
    fixed = DEFAULTS.copy()
    del fixed["flow.fluid"]  # air must not silently fill in for a property left out of a custom fluid
    fixed |= overlay(settings, given, overridden)
    natural, mixed = fixed["flow.natural"], "fins.shape" in (*names, *overridden)
    recipes: tuple[tuple[Callable[[build.Settings], Any], tuple[str, ...]], ...] = (
        (partial(build_fins, mixed=mixed), ("fins.", "base.width", "base.length", "flow.h", "flow.natural")),
        (build.build_base, ("base.", "sources.", "flow.temperature", "flow.fan")),
        (build.build_solid, ("solid",)),
        (
            partial(build.build_flow, rated_fan=rated_fan),
            ("flow.", "base.temperature") if natural else ("flow.",),
        ),
        (build.build_solver, ("solver.", "flow.natural")),
        (build.build_mesh, ("mesh.",)),
    )
    fins, base, solid, flow, solver, mesh = (_part(make, reads, fixed, names) for make, reads in recipes)

    placed = needs_placing(fixed | dict.fromkeys(names))

    def make_case(row: Values) -> Case:
        keys = dict(zip(names, row))  # noqa: B905 - `strict` costs a tenth of the expansion
        try:
            design = Design(fins(row), base(row), solid(row), flow(row), solver(row), mesh(row))
            design = place(design, fixed | keys) if placed else design
            return Case(
                keys, with_suitable_model(design) if str(design.solver.turbulence) == "auto" else design
            )
        except InputError as error:
            raise InputError(f"{error}{in_case(keys)}") from None

    return make_case


def in_case(keys: Keys) -> str:
    """The end of a message, naming the case that it is about."""
    listed = ", ".join(f"{k} = {v:g}" if isinstance(v, float) else f"{k} = {v}" for k, v in keys.items())
    return f" (In the case with {listed}.)" if keys else ""
