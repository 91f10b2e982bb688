"""Main effects, interactions and shares of the variance, one tab for each figure."""

from dataclasses import dataclass, field, replace

import numpy as np
from markupsafe import Markup

from ..compare.cases import Results, heading, label, noun, percent
from ..compare.effects import Effects, Factor, Term, split_variance
from ..plots.charts import COLOURS, Axis, Series, chart
from .sweep import key_axis, level_name

MOST_PAIRS = 6
MOST_LINES = 4


@dataclass(frozen=True)
class EffectsTab:
    title: str
    note: str
    shares: list[tuple[str, float]] = field(default_factory=list)
    mains: list[Markup] = field(default_factory=list)
    pairs: list[Markup] = field(default_factory=list)


def effects_tabs(results: Results) -> list[EffectsTab]:
    if len(results.keys) < 2 or not len(results.compared):
        return []
    factors = {key: results.factor(key) for key in results.keys}
    tabs = []
    for figure in ("junction_temperature", "h", results.resistance, "pressure_drop", "FOM", "FOM_dp"):
        values = results.shown(figure)
        cases = results.compared[np.isfinite(values[results.compared])]
        if not len(cases):
            continue
        solved = {key: replace(factor, values=factor.values[cases]) for key, factor in factors.items()}
        found = split_variance(solved, values[cases])
        if isinstance(found, str):
            tabs.append(EffectsTab(label(figure), f"No effects are given for {noun(figure)}: {found}."))
        else:
            tabs.append(_tab(figure, found, solved, len(cases)))
    return tabs


def _tab(figure: str, effects: Effects, factors: dict[str, Factor], cases: int) -> EffectsTab:
    terms = sorted(effects.shares, key=lambda term: -effects.shares[term])
    mains, pairs = ([term for term in terms if len(term) == size] for size in (1, 2))
    listed = [term for term in terms if term not in pairs[MOST_PAIRS:]]
    shares = [(" × ".join(map(label, term)), effects.shares[term]) for term in listed]
    if pairs[MOST_PAIRS:]:
        shares.append(("Other pairs", sum(effects.shares[term] for term in pairs[MOST_PAIRS:])))
    if effects.exact:
        note = (
            f"The {cases:,} solved cases are a complete factorial, so this split is exact for their levels."
        )
        shares += [("Three keys or more together", effects.rest)] if len(mains) > 2 else []
    else:
        note = (
            f"An estimate: the {cases:,} solved cases are not a complete factorial, so this comes from a "
            f"fitted polynomial, with every value of a key equally likely. It misses {percent(effects.rest)} "
            "of the variance on cases left out one at a time."
        )
        note += "" if pairs else " The cases don't establish any interaction, so none is drawn."
        shares.append(("Unexplained", effects.rest))

    # One vertical range for a row of charts, so that their slopes can be compared by eye.
    def axis(drawn: list[Term]) -> Axis:
        every = np.concatenate([effects.means[term].ravel() for term in drawn])
        return Axis(f"Mean {heading(figure)}", include=(every.min(), every.max()))

    def draw(term: Term, y_axis: Axis) -> Markup:
        means, (key, *second) = effects.means[term], term
        if second and len(effects.levels[second[0]]) > len(effects.levels[key]):
            means, key, second = means.T, second[0], [key]
        x = effects.levels[key]
        line = Series(
            x, means, line="solid", marker="dot" if effects.exact or factors[key].is_discrete else ""
        )
        series = [line]
        if second:
            other, levels = second[0], effects.levels[second[0]]
            most = len(COLOURS) if len(levels) <= len(COLOURS) else MOST_LINES
            chosen = np.unique(np.linspace(0, len(levels) - 1, most).round().astype(int))
            series = [
                replace(
                    line, y=means[:, n], label=level_name(other, factors[other], levels[n]), colour=colour
                )
                for colour, n in zip(COLOURS, chosen, strict=False)
            ]
        caption = f"{percent(effects.shares[term])} of the variance"
        return chart(key_axis(key, factors[key]), y_axis, series, caption)

    drawn = pairs[:MOST_PAIRS]
    return EffectsTab(
        label(figure),
        note,
        shares,
        [draw(term, axis(mains)) for term in mains],
        [draw(term, axis(drawn)) for term in drawn],
    )
