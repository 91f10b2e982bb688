"""The most promising of some predicted designs: expected improvement under the constraints.

The expectation is taken over draws from the model, so it holds for any column, limit or objective.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...models.ranges import Array
from ...study import Optimize
from ..goal import TYPICAL_RISE, costs, judge, shortfall
from ..surrogate.model import Prediction
from ..surrogate.ratios import RATIOS

WORTH_SOLVING = 2e-4  # an expected gain below this share of the objective ends the search
_DRAWS, _OFFERED, _DIRECTIONS = 128, 6, 16


@dataclass(frozen=True)
class Acquisition:
    goal: Optimize
    table: pd.DataFrame  # the candidates' predicted values of all that the goal names
    guess: Prediction
    held: pd.DataFrame  # the same of the designs already in hand

    def pick(
        self, weight: Array, random: np.random.Generator, *, explore: bool, may_stop: bool
    ) -> int | None:
        """A row of `table`, or None if none is worth solving. A `weight` of zero rules a row out."""
        drawn = self._draw(random)
        meets = (shortfall(drawn, self.goal) == 0).reshape(_DRAWS, -1)
        chance, held_short = meets.mean(axis=0) * weight, shortfall(self.held, self.goal)
        if not chance.any():
            # Nothing is likely to do. The nearest miss is still solved, so that CFD says by how much.
            short = np.where(weight > 0, shortfall(self.table, self.goal), np.inf)
            return int(short.argmin()) if short.min() < 0.99 * held_short.min(initial=np.inf) else None
        uncertainty = (
            np.nansum(
                [self.guess.std(name) / self.guess.figures[name] for name in ("h", "pressure_drop")], axis=0
            )
            * weight
        )
        if explore:  # the analytic model may be wrong just where it sees no promise
            offered = random.permutation(np.flatnonzero(chance >= chance.max() / 10))[:_OFFERED]
            return int(offered[uncertainty[offered].argmax()])
        ideal, directions = self._scales(random)
        values, met = costs(drawn, self.goal) - ideal, costs(self.held[held_short == 0], self.goal) - ideal
        gain = np.zeros(len(self.table))
        for weights in directions:
            scores = (values * weights).max(axis=1).reshape(_DRAWS, -1)
            to_beat = (met * weights).max(axis=1).min() if met.size else scores[meets].max() + 1e-9
            gain += (
                np.where(meets, np.maximum(to_beat - scores, 0), 0).mean(axis=0) * weight / len(directions)
            )
        if met.size and gain.max() < WORTH_SOLVING:
            # The model's word that nothing is better counts only once it has enough cases behind it.
            return None if may_stop else int((chance * uncertainty).argmax())
        return int(gain.argmax())

    def _draw(self, random: np.random.Generator) -> pd.DataFrame:
        """Copies of the table, each as CFD might find it. Columns move together as their causes do."""
        half = random.standard_normal((_DRAWS // 2, len(RATIOS)))
        normal, spreads, columns = np.vstack([half, -half]), self.guess.spreads, {}
        for name in map(str, self.table):
            mean = self.table[name].to_numpy(float)
            change = normal @ spreads[name] / mean if name in spreads else np.zeros((_DRAWS, 1))
            columns[name] = (mean * np.exp(np.clip(change, -5, 5))).ravel()
        return pd.DataFrame(columns)

    def _scales(self, random: np.random.Generator) -> tuple[Array, Array]:
        """The ideal point, and rows of weights that make distances from it relative.

        Of several objectives the largest weighted distance counts; each row aims at a part of the front.
        """
        every = pd.concat([self.table, self.held]) if len(self.held) else self.table
        outcome, names = judge(every, self.goal), (*self.goal.minimize, *self.goal.maximize)
        ends = costs(every, self.goal)[outcome.front if outcome.front.size else outcome.ranking[:1]]
        size = np.where(["temperature" in name for name in names], TYPICAL_RISE, np.abs(ends).max(axis=0))
        span = np.ptp(ends, axis=0)
        scale = np.where(span > 0, span, np.where(size > 0, size, 1))
        directions = random.dirichlet(np.ones(len(names)), _DIRECTIONS if len(names) > 1 else 1)
        return ends.min(axis=0), directions / scale
