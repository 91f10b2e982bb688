"""One case in its user's terms: how hot the devices run, and how much of the flow misses the fins."""

import numpy as np

from .cases import Results, celsius, percent


def device_lines(results: Results, n: int) -> list[str]:
    """The hottest junction first. Then bypass and radiation, where there are any."""
    design, row = results.rows[n].design, results.table.iloc[n]
    columns = {source.name: f"sources.{source.name}.junction_temperature" for source in design.sources}
    limits, lines = _limits(results), list[str]()
    for name, column in sorted(columns.items(), key=lambda item: -row[item[1]]):
        error = row[column] * results.errors.bars(column)[n]
        line = f"The junction of {name} runs at {celsius(row[column])}"
        line += f" ± {error:.2g} K" if error > 0 else ""
        limit = min(limits.get(column, np.inf), limits.get("junction_temperature", np.inf))
        if np.isfinite(limit):
            margin = limit - row[column]
            line += (
                f", {abs(margin):.1f} K {'under' if margin >= 0 else 'OVER'} its limit of {celsius(limit)}"
            )
        lines.append(line + (f", on #{n + 1}." if len(results.compared) > 1 and not lines else "."))
    if design.duct or design.fins.tip_clearance:
        flow = "flow that heads for the heat sink" if design.duct and design.duct.open else "flow"
        if np.isfinite(row["bypass_fraction"]):
            lines.append(
                f"By the fins' trailing edge, {percent(row['bypass_fraction'])} of the {flow} bypasses them."
            )
    if row["radiation_fraction"] > 0:
        whose = f"#{n + 1}'s" if len(results.compared) > 1 else "the"
        lines.append(f"Radiation carries {percent(row['radiation_fraction'])} of {whose} heat.")
    if design.sources and not design.is_whole:
        lines.append(
            "One pitch was solved, and spreading in the base added by its exact series. solver.domain: whole "
            "solves every fin."
        )
    return lines


def _limits(results: Results) -> dict[str, float]:
    rules = sorted(results.goal.subject_to if results.goal else (), key=lambda rule: -rule.value)
    return {rule.column: rule.value for rule in rules if rule.op == "<="}
