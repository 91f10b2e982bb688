"""Between result columns and their log ratios to the analytic model.

Only a few ratios are fitted. Every other column follows from them by its definition, so a prediction
conserves energy and lies on its fan's curve.
"""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...design import Design, Fan
from ...models.channels import operating_point
from ...models.forced_sink import forced_sink
from ...models.ranges import Array, RangeWarning
from ...models.sinks import Sinks

# How far each log ratio is expected to be from zero before any CFD. The peak is the hottest point's rise
# over the base's mean rise, which the analytic model takes as one.
RATIOS = {"h": 0.2, "pressure_drop": 0.3, "Cf": 0.3, "j": 0.3, "peak": 0.05}
FIGURES = (
    *("heat_rate", "base_temperature", "thermal_resistance", "h", "Nu", "Re", "Cf", "pressure_drop"),
    *("Re_Dh", "j", "f", "velocity", "flow_rate", "pumping_power", "outlet_temperature"),
    "base_temperature_max",
)
MERITS = {"FOM": "Cf", "FOM_dp": "pressure_drop"}
EXACT = ("mass", "cost")


class Ratios:
    """The analytic model of some designs, ready to be evaluated again and again."""

    def __init__(self, designs: Sequence[Design]) -> None:
        self.sinks = Sinks.of(designs)
        groups: dict[tuple[bool, Fan | None], list[int]] = defaultdict(list)
        for index, design in enumerate(designs):
            groups[design.flow.top == "wall", design.flow.fan].append(index)
        self._groups = {kind: np.array(rows) for kind, rows in groups.items()}

    def _at(self, velocity: Array) -> dict[str, Array]:
        sinks = replace(self.sinks, velocity=velocity)
        columns: dict[str, Array] = defaultdict(lambda: np.full(len(sinks), np.nan))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RangeWarning)  # correcting for that is the point of the fit
            for (shrouded, _), rows in self._groups.items():
                estimate = forced_sink(sinks.take(rows), shrouded, None)
                for name, values in estimate.columns.items():
                    columns[name][rows] = values
                columns["model_in_range"][rows] = sum(estimate.caveats.values()) == 0
        return columns

    def operating_point(self, friction: Array) -> tuple[Array, Array]:
        """The velocity with `friction` times the model's pressure drop, and whether it is off the curve."""
        s = self.sinks
        # Scaling density and viscosity together keeps Re, and so scales the pressure drop alone.
        scaled = replace(s, fluid_density=s.fluid_density * friction, viscosity=s.viscosity * friction)
        velocity, off_curve = s.velocity.copy(), np.zeros(len(s), bool)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RangeWarning)
            for (shrouded, fan), rows in self._groups.items():
                if fan:
                    velocity[rows], off_curve[rows] = operating_point(scaled.take(rows), fan, shrouded)
        return velocity, off_curve

    def ratios(self, table: pd.DataFrame) -> dict[str, Array]:
        """Of solved rows, at the velocity that each was solved at. NaN where there is none."""
        s, model = self.sinks, self._at(table["velocity"].to_numpy(float))
        found = {name: table[name].to_numpy(float) / model[name] for name in RATIOS if name != "peak"}
        peak, mean = (table[f"base_temperature{end}"].to_numpy(float) - s.ambient for end in ("_max", ""))
        found["peak"] = np.where(np.isnan(s.base_temperature), peak / mean, np.nan)
        return {name: np.log(np.where(ratio > 0, ratio, np.nan)) for name, ratio in found.items()}

    def figures(self, ratios: Mapping[str, Array], velocity: Array) -> dict[str, Array]:
        s, model = self.sinks, self._at(velocity)
        capacity = s.fluid_density * s.specific_heat * model["flow_rate"]
        # However far the fit is extrapolated, the fluid can't leave hotter than the base.
        gain = np.minimum(np.exp(ratios["h"]), capacity * model["thermal_resistance"])
        held = ~np.isnan(s.base_temperature)
        heat = model["heat_rate"] * np.where(held, gain, 1)
        resistance = model["thermal_resistance"] / gain
        base = np.where(held, s.base_temperature, s.ambient + heat * resistance)
        drop = model["pressure_drop"] * np.exp(ratios["pressure_drop"])
        dynamic = s.fluid_density * (velocity * s.frontal_area / s.free_area) ** 2 / 2
        kept = ("Re", "Re_Dh", "velocity", "flow_rate", "mass", "model_in_range")
        return {name: model[name] for name in kept} | {
            "heat_rate": heat,
            "base_temperature": base,
            "thermal_resistance": resistance,
            "h": model["h"] * gain,
            "Nu": model["Nu"] * gain,
            "Cf": model["Cf"] * np.exp(ratios["Cf"]),
            "pressure_drop": drop,
            "j": model["j"] * np.exp(ratios["j"]),
            "f": model["f"] + (drop - model["pressure_drop"]) / dynamic * s.free_area / s.wetted_area,
            "pumping_power": drop * model["flow_rate"],
            "outlet_temperature": s.ambient + heat / capacity,
            "base_temperature_max": base
            + np.where(held, 0, heat * resistance * np.expm1(np.maximum(ratios["peak"], 0))),
            "cost": model["mass"] * s.price,
            "drag": drop * s.frontal_area / (s.wetted_area * s.fluid_density * velocity**2 / 2),
        }
