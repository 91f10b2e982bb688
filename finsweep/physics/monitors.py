"""The engineering quantities of a solve, from the fields that it writes.

Function objects would print them, but OpenFOAM before v2112 aborts on every one when it is built with
GCC 12 or later, as Debian 13's is.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..domains import Domain
from ..domains.domain import Role
from ..foam.fluxes import heat_flux, wall_stress, y_plus
from ..foam.region import Patch, Region
from .heating import covered
from .history import Reading


class Monitors:
    def __init__(self, domain: Domain, pieces: Sequence[Path]) -> None:
        self._domain, self._design = domain, domain.design
        self._regions = [(Region(piece, "fluid"), Region(piece, "solid")) for piece in pieces]

    def read(self, iteration: int) -> Reading:
        total: Counter[str] = Counter()
        for fluid, solid in self._regions:
            total.update(self._of_fluid(fluid, iteration) | self._of_solid(solid, iteration))
        halves = 1 / self._domain.share
        return Reading(
            iteration,
            heat_rate=halves * total["heat_rate"],
            heat_in=halves * total["heat_in"],
            heat_out=halves * total["heat_out"],
            base_temperature=round(total["base_temperature"] / total["base_area"], 10),
            # The pressure drop to where the wakes have mixed out. Unlike the outlet's own pressure, it
            # depends neither on the run's length nor on how slowly the wakes settle.
            pressure_drop=halves * total["drag"] / self._domain.frontal_area,
        )

    def conclude(self, iteration: int) -> dict[str, Any]:
        return {"y_plus": self._mean_y_plus(iteration), "spreading": self._spreading(iteration)}

    def _mean_y_plus(self, iteration: int) -> float:
        total = area = 0.0
        for region, _ in self._regions:
            wall, fluid = region.patch("fluid_to_solid"), self._design.flow.fluid
            stress = wall_stress(region.field(iteration, "U"), wall, fluid)
            total += float(wall.area @ y_plus(stress, wall, fluid))
            area += wall.area.sum()
        return float(total / area)

    def _spreading(self, iteration: int) -> list[float]:
        """How much warmer the underside is over each source than on the whole."""
        sums = np.zeros((2, len(self._design.sources) + 1))
        for _, solid in self._regions:
            underside = solid.patch("underside")
            # Behind a plane of symmetry, a source also has its twin's faces.
            twins = (1, -1)[: round(1 / self._domain.share)]
            over = [
                sum(covered(replace(s, y=sign * s.y), underside) for sign in twins)
                for s in self._design.sources
            ]
            weights = np.array([*over, underside.area])
            sums += weights @ solid.field(iteration, "T").on(underside), weights.sum(axis=1)
        means = sums[0] / sums[1]
        return [float(mean) for mean in means[:-1] - means[-1]]

    def _patches(self, region: Region, *roles: Role) -> list[Patch]:
        return [
            region.patch(name) for name in self._domain.having(region.name, *roles) if name in region.boundary
        ]

    def _of_fluid(self, region: Region, iteration: int) -> dict[str, float]:
        fluid, inlet = self._design.flow.fluid, self._design.flow.temperature
        T, U, p, phi = (region.field(iteration, name) for name in ("T", "U", "p", "phi"))
        wetted, drag, carried = region.patch("fluid_to_solid"), 0.0, 0.0
        for wall in self._patches(region, *self._domain.dragging):
            drag += float(wall.area @ (p.on(wall) * wall.normal[:, 0] + wall_stress(U, wall, fluid)[:, 0]))
        for end in self._patches(region, "inlet") if not self._domain.dragging else ():
            drag += float(end.area @ p.on(end))
        for end in self._patches(region, "inlet", "opening"):
            enthalpy = fluid.specific_heat * (T.on(end) - inlet) + np.square(U.on(end)).sum(axis=1) / 2
            carried += float(phi.on(end) @ enthalpy)
        heat_rate = wetted.area @ heat_flux(T, wetted, fluid.conductivity)
        return {"heat_rate": float(heat_rate), "drag": drag, "heat_out": carried}

    def _of_solid(self, region: Region, iteration: int) -> dict[str, float]:
        T, underside = region.field(iteration, "T"), region.patch("underside")
        return {
            "heat_in": float(underside.area @ heat_flux(T, underside, self._design.solid.conductivity)),
            "base_temperature": float(underside.area @ T.on(underside)),
            "base_area": float(underside.area.sum()),
        }
