"""Fitting the surrogate, and predicting with it."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...design import Design
from ...models.ranges import Array
from .inputs import Space
from .process import Process
from .ratios import EXACT, FIGURES, MERITS, OPTIONAL, RATIOS, Ratios

SOLVED = ("converged", "unsteady")
MOST_FITTED = 2000
MOST_RETUNED = 30  # beyond this, one case hardly moves the hyperparameters, and refitting them is slow
Z_95 = 1.96
_STEP = 1e-4


@dataclass(frozen=True)
class LeftOut:
    """Relative errors of one column, each case being predicted from the others."""

    rms: float
    worst: float
    analytic_rms: float
    refitted: bool  # whether the hyperparameters were chosen again without each case


@dataclass(frozen=True)
class Prediction:
    figures: dict[str, Array]
    # What one standard deviation of each ratio (axis 0) does to a column of each design (axis 1).
    spreads: dict[str, Array]
    off_curve: Array

    def std(self, name: str) -> Array:
        return np.asarray(np.linalg.norm(self.spreads[name], axis=0))


@dataclass(frozen=True)
class Surrogate:
    space: Space
    processes: dict[str, Process]
    errors: dict[str, LeftOut]
    leaking: bool = True  # false if it was fitted to the first release's model of a tip clearance

    @property
    def cases(self) -> int:
        return len(self.processes["h"].y)

    def believing(self, designs: Sequence[Design]) -> "Surrogate":
        if not designs:
            return self
        x = self.space.encode(designs)
        return replace(self, processes={name: each.believing(x) for name, each in self.processes.items()})

    def _evaluate(self, designs: Sequence[Design], slopes: bool) -> tuple[Array, Prediction]:
        """The inputs, and a prediction whose spreads are for a unit change of each log ratio."""
        x, physics = self.space.encode(designs), Ratios(designs, leaking=self.leaking)
        ratios = {name: process.mean(x) for name, process in self.processes.items()}
        velocity, off_curve = physics.operating_point(np.exp(ratios["pressure_drop"]))
        figures, nudged = physics.figures(ratios, velocity), []
        for name in RATIOS if slopes else ():
            moved = ratios | {name: ratios[name] + _STEP}
            speed = physics.operating_point(np.exp(moved[name]))[0] if name == "pressure_drop" else velocity
            nudged.append(physics.figures(moved, speed))
        spreads = {
            name: np.array([each[name] - figures[name] for each in nudged]) / _STEP for name in figures
        }
        return x, Prediction(figures, spreads, off_curve)

    def predict(
        self,
        designs: Sequence[Design],
        baselines: Sequence[Design] = (),
        *,
        spreads: bool = True,
        scatter: bool = True,
    ) -> Prediction:
        """With `baselines`, the figures of merit too. `scatter` counts the noise of a new solve."""
        x, own = self._evaluate(designs, spreads)
        uncertain = [
            *FIGURES,
            *(name for name in own.figures if name in OPTIONAL or name.startswith("sources.")),
        ]
        figures = {name: own.figures[name] for name in (*uncertain, *EXACT, "model_in_range")}
        found = {}
        if spreads:
            stds = np.array([self.processes[name].std(x, scatter) for name in RATIOS])
            found = {name: own.spreads[name] * stds for name in uncertain}
        if baselines:
            x0, other = self._evaluate(baselines, False)
            for merit, penalty in (("FOM", "Cf"), ("FOM_dp", "drag")):
                gain, loss = (own.figures[name] / other.figures[name] for name in ("stanton", penalty))
                figures[merit] = gain / np.cbrt(loss)
                if spreads:
                    # Errors that a design shares with its baseline cancel.
                    stds = np.array([self.processes[name].std(x, scatter, less=x0) for name in RATIOS])
                    heat, friction = (own.spreads[name] / own.figures[name] for name in ("stanton", penalty))
                    found[merit] = figures[merit] * (heat - friction / 3) * stds
        return Prediction(figures, found, own.off_curve)

    def table(self, designs: Sequence[Design], baselines: Sequence[Design] = ()) -> pd.DataFrame:
        """Each figure with its `_std`, and whether and why the prediction is an extrapolation."""
        found = self.predict(designs, baselines)
        unswept = [self.space.unswept(design) for design in designs]
        # The fit says nothing on a key that never varied. Its effect is the analytic model's, and as unsure.
        blind = np.array([bool(reasons) for reasons in unswept])
        if blind.any():
            sizes = [
                max(np.sqrt(np.mean(p.y**2)) if len(p.y) else 0, p.bias) for p in self.processes.values()
            ]
            extra = np.outer(sizes, blind)
            slopes = self._evaluate(designs, True)[1].spreads
            for merit in MERITS.keys() & found.spreads.keys():
                powers = [{"h": 1, MERITS[merit]: -1 / 3}.get(name, 0) for name in RATIOS]
                slopes[merit] = np.outer(powers, found.figures[merit])
            spreads = {name: np.hypot(each, slopes[name] * extra) for name, each in found.spreads.items()}
            found = replace(found, spreads=spreads)
        columns: dict[str, Any] = {}
        for name in found.spreads:
            if (
                name in FIGURES
                and np.isnan(found.figures[name]).all()
                and all(d.flow.natural for d in designs)
            ):
                continue
            columns |= {name: found.figures[name], f"{name}_std": found.std(name)}
        notes = []
        for n, design in enumerate(designs):
            reasons = self.space.outside(design) + unswept[n]
            if baselines and (beyond := self.space.outside(baselines[n])):
                reasons += [f"for the FOM's baseline, {why}" for why in beyond if why not in reasons]
            if found.off_curve[n]:
                reasons.append("the operating point is beyond the ends of the fan's curve")
            notes.append("; ".join(reasons))
        flags = {"extrapolated": [bool(note) for note in notes], "prediction_note": notes}
        return pd.DataFrame(columns | {name: found.figures[name] for name in EXACT} | flags)

    def accuracy(self) -> str:
        heat, drop = self.errors["h"], self.errors.get("pressure_drop")
        how = "refitted each time" if heat.refitted else "hyperparameters kept"
        if not drop:
            return (
                f"Fitted to {self.cases:,} solved cases. Leaving each out in turn ({how}), the RMS error "
                f"in h is {100 * heat.rms:.1f} %, and the worst {100 * heat.worst:.1f} %. The analytic model "
                f"alone is out by {100 * heat.analytic_rms:.1f} % RMS."
            )
        return (
            f"Fitted to {self.cases:,} solved cases. Leaving each out in turn ({how}), the RMS error is "
            f"{100 * heat.rms:.1f} % in h and {100 * drop.rms:.1f} % in pressure drop, and the worst "
            f"{100 * heat.worst:.1f} % and {100 * drop.worst:.1f} %. The analytic model alone is out by "
            f"{100 * heat.analytic_rms:.1f} % and {100 * drop.analytic_rms:.1f} % RMS."
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "space": asdict(self.space),
            "leave_one_out": {name: asdict(errors) for name, errors in self.errors.items()},
            "processes": {name: process.to_dict() for name, process in self.processes.items()},
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Surrogate":
        space, stored = Space.from_dict(data["space"]), data["processes"]
        # Format 1 knew no sources and no bypass, so nothing is known of their ratios.
        nothing = (
            np.empty((0, sum(len(each.choices) or 1 for each in space.inputs))),
            np.empty(0),
            np.empty(0),
        )
        processes = {
            name: Process.from_dict(stored[name]) if name in stored else Process.untuned(*nothing, size)
            for name, size in RATIOS.items()
        }
        errors = {name: LeftOut(**errors) for name, errors in data["leave_one_out"].items()}
        return cls(space, processes, errors, leaking=data["format"] > 1)


def least_cases(space: Space) -> int:
    """The fewest cases that a fit needs: a slope for each input, a level, and two for the error."""
    return max(5, len(space.inputs) + 3)


def solved_rows(designs: Sequence[Design], table: pd.DataFrame) -> tuple[list[Design], pd.DataFrame]:
    kept = table["status"].isin(SOLVED).to_numpy()
    return [design for design, keep in zip(designs, kept, strict=True) if keep], table[kept]


def distinct(x: Array) -> Array:
    """The first row of each point. Cases that differ only in, say, their power are one piece of evidence."""
    return np.sort(np.unique(np.c_[np.zeros(len(x)), x.round(7)], axis=0, return_index=True)[1])


def fit(space: Space, designs: Sequence[Design], table: pd.DataFrame, retune: bool = False) -> Surrogate:
    """Fit to `table`, which has a row for each design. With none solved, this is the analytic model."""
    designs, table = solved_rows(designs, table)
    width = sum(len(each.choices) or 1 for each in space.inputs)
    x = space.encode(designs) if designs else np.empty((0, width))
    ratios = Ratios(designs).ratios(table) if designs else dict.fromkeys(RATIOS, np.empty(0))
    rows = np.sort(np.random.default_rng(0).permutation(distinct(x))[:MOST_FITTED])
    processes, errors = {}, {}
    for name, size in RATIOS.items():
        source = "pressure_drop" if name in ("pressure_drop", "Cf") else "heat_rate"
        # An unsteady case's mean is trusted to about half its swing.
        own = np.where(table["status"] == "unsteady", table[f"{source}_spread"].to_numpy(float) / 2, 0)
        whole = Process.untuned(x, ratios[name], own, size)
        process = whole.take(rows[np.isfinite(ratios[name][rows])]).tuned()
        if len(process.y) > 2:
            refitted = retune and name in ("h", "pressure_drop") and len(process.y) <= MOST_RETUNED
            missed, stds = process.left_out(refitted)
            # Where the cases left out missed by more than was claimed, the claim is widened to match.
            process = replace(process, widening=max(1.0, _rms(missed / stds)))
            relative = np.expm1(missed)
            errors[name] = LeftOut(_rms(relative), abs(relative).max(), _rms(np.expm1(-process.y)), refitted)
        processes[name] = process
    return Surrogate(space, processes, errors)


def _rms(values: Iterable[float]) -> float:
    return float(np.sqrt(np.mean(np.square(list(values)))))
