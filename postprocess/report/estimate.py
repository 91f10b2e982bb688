"""The report of `finsweep estimate` and `finsweep optimize`: one HTML file that works offline."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from markupsafe import Markup

from finsweep.optimize.goal import Outcome, describe_goal, limits_reached, named, why_infeasible
from finsweep.optimize.search import best_case
from finsweep.results.estimate import estimate, headline, range_warnings, scope
from finsweep.results.reference import compare_estimate
from finsweep.study.checks import caveats
from finsweep.study.columns import display, heading, label
from finsweep.study.stall import fan_doubts
from finsweep.system.files import write_whole

from ..plots.estimate import design_charts, scatter
from ..plots.fan import fan_chart
from .inputs import inputs
from .measurements import estimate_rows, findings
from .templates import render

if TYPE_CHECKING:
    from finsweep.study import Study

LISTED = 200


def _sweep_charts(
    study: "Study", table: pd.DataFrame, keys: list[str], row: Mapping[str, Any], outcome: Outcome | None
) -> Iterator[Markup]:
    duty = (
        "base_temperature"
        if table["heat_rate"].nunique() < table["base_temperature"].nunique()
        else "heat_rate"
    )
    aims = [*study.optimize.minimize, *study.optimize.maximize] if outcome and study.optimize else []
    pairs = [(aims[1], aims[0])] if len(aims) > 1 else []
    pairs += [(duty, price) for price in ("cost", "mass") if price in table][:1]
    pairs += [("pressure_drop", duty)] * ("pressure_drop" in table) + [(key, duty) for key in keys]
    for x, y in dict.fromkeys(pairs):
        if x != y and pd.notna(row[x]):
            yield scatter(table, x, y, row, outcome)


def write_estimate_page(
    study: "Study", table: pd.DataFrame, path: Path, outcome: Outcome | None = None
) -> None:
    """Write the page. With an `outcome`, `table` is its designs, best first; else the coolest leads."""
    goal = study.optimize if outcome else None
    # A search's table holds other designs than the study's cases.
    comparison = compare_estimate(study, estimate(study) if outcome and study.reference else table)
    if outcome is None:
        table = table.sort_values("thermal_resistance", kind="stable")
    keys = list(dict.fromkeys([*study.swept, *(goal.vary if goal else ())]))
    row = {str(name): value for name, value in table.head(1).to_dict("records")[0].items()}
    case = best_case(study, outcome) if outcome else study.cases[table.index[0]]
    design = case.design

    title, remarks = "The design" if len(table) == 1 else "The design with the least thermal resistance", []
    if outcome and goal:
        title = "The best compromise" if outcome.front.size > 1 else "The best design"
        remarks = [f"At a limit: {limit}." for limit in limits_reached(outcome, goal)]
        if not outcome.found:
            title, remarks = "Nothing is feasible. The nearest design", why_infeasible(outcome, goal)
    charts = {
        "All designs": list(_sweep_charts(study, table, keys, row, outcome)) if len(table) > 1 else [],
        "Around this design": list(design_charts(design, row)) if pd.notna(row["heat_rate"]) else [],
    }

    names = [*keys, *(named(goal) if goal else ()), *headline(design, table), "model_in_range", "feasible"]
    names = [name for name in dict.fromkeys(names) if name in table]
    listed = table
    if goal and goal.vary:
        # A search crowds around its answer, so only the best of each neighbourhood is listed.
        cells = {
            key: (50 * (table[key] - low) / (high - low)).round() for key, (low, high) in goal.vary.items()
        }
        listed = table[~table[keys].assign(**cells).duplicated()]
    on_fan = design.flow.fan and pd.notna(row.get("flow_rate"))
    page = render(
        "estimate.html",
        name=study.name,
        goal=describe_goal(goal) if goal else "",
        scope=scope(design),
        title=title,
        remarks=remarks,
        figures=[
            (label(name), text)
            for name in dict.fromkeys([*names, *row])
            if name != "model_note" and (text := display(name, row[name]))
        ],
        caveats=range_warnings(table.head(1)),
        warnings=[*caveats([case]), *fan_doubts(design, row.get("flow_rate", math.nan)).values()],
        findings=findings(comparison, "model"),
        compared=estimate_rows(comparison, study.swept, LISTED),
        inputs=inputs(study.tables(), [fan_chart(design, row)] if on_fan else []),
        charts=charts,
        total=len(table),
        headings=[heading(name) for name in names],
        rows=[
            [display(name, value, unit=False) for name, value in zip(names, values, strict=True)]
            for values in listed[names].head(LISTED).itertuples(index=False)
        ],
    )
    write_whole(path, page)
