"""Steady, laminar natural convection, with properties that follow the temperature, and radiation."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from ..design import Fluid
from ..design.fluids import GRAVITY, property_table
from ..foam.relaxation import Relaxation
from ..mesh.grading import Floats
from ..mesh.grid import REGIONS
from ..mesh.sizing import expected_rise
from .convergence import RunResult
from .fields import Fields
from .forced import Forced
from .radiation import Enclosure

LEAST_SPAN = 30.0  # kelvin, of the properties' fits


class Buoyant(Forced):
    """The radiated flux is fixed during a solver run, and renewed from the temperatures before the next."""

    overlays: tuple[str, ...] = ("buoyant", "forced")
    shown: tuple[str, ...] = ("heat_rate",)
    relaxation = Relaxation(pressure=1.0, velocity=0.7, turbulence=0.9, enthalpy=0.97)
    _enclosure: tuple[object, Enclosure] | None = None

    @cached_property
    def _table(self) -> Floats:
        """Temperature, density, viscosity and conductivity, to twice the expected rise."""
        flow, fluid, rise = self.design.flow, self.design.flow.fluid, expected_rise(self.design)
        span = max(2 * rise, LEAST_SPAN)
        if fluid.name:
            rows = np.array(property_table(fluid.name, flow.temperature, flow.pressure))[:, :4]
            return np.asarray(rows[: 1 + np.searchsorted(rows[:, 0], flow.temperature + span)].T)
        # Given properties are the film's, and only the density varies.
        excess = np.linspace(0, span, 20)
        density = fluid.density * np.exp(-(fluid.expansion or 0.0) * (excess - rise / 2))
        return np.array(
            np.broadcast_arrays(flow.temperature + excess, density, fluid.viscosity, fluid.conductivity)
        )

    @cached_property
    def fits(self) -> dict[str, Polynomial]:
        temperature, *known = self._table
        degree = min(3 if np.ptp(temperature) < 120 else 5, len(temperature) - 1)
        fitted = (Polynomial.fit(temperature, values, degree).convert() for values in known)
        return dict(zip(("density", "viscosity", "conductivity"), fitted, strict=True))

    def coefficients(self, name: str) -> str:
        return " ".join(map(repr, [*self.fits[name].coef.tolist(), *[0] * 8][:8]))

    @property
    def limits(self) -> tuple[float, float]:
        """Of the temperature, which keep a start's swings near the fits. No answer reaches them."""
        low, high = self._table[0, [0, -1]].tolist()
        return low - 0.05 * (high - low), high + 0.2 * (high - low)

    def fluid_at(self, temperature: Floats) -> Fluid:
        varying: dict[str, Any] = {name: fit(temperature) for name, fit in self.fits.items()}
        return replace(self.design.flow.fluid, **varying)

    @property
    def gravity(self) -> Floats:
        return np.asarray(0.0 - GRAVITY * np.array(self.domain.direction))

    @property
    def datum(self) -> float:
        """The height at which p is p_rgh: the fins' middle, where the density varies most."""
        fins = self.design.fins
        return float(fins.height if self.design.flow.orientation else fins.flow_length) / 2

    def cold_start(self) -> dict[str, Any]:
        return super().cold_start() | {"radiated": 0}

    def weight(self, temperature: Any, places: Floats) -> Floats:
        """What p exceeds p_rgh by."""
        return np.asarray(self.fits["density"](temperature) * ((places - self.datum) @ self.gravity))

    def entries(self, fields: Fields) -> dict[str, Floats]:
        """The solver takes p_rgh from p, so p must hold the fluid's weight on every cell and face."""
        fields, ambient = (
            fields if "T" in fields.values else self.guess(fields),
            self.design.flow.temperature,
        )
        found = super().entries(fields)
        if self.design.solid.emissivity:
            found["radiated"] = -self.radiation(fields)
            found["T_wall"] = self.wall_temperature(fields, -found["radiated"])

        found["p"] = found["p_rgh"] + self.weight(found["T"], fields.grid.cell_centres("fluid"))
        pressure, temperature = fields.box("p"), fields.box("T")
        for name, faces in fields.patches.items():
            warmth = found["T_wall"] if name == "fluid_to_solid" else faces.of(temperature)
            found[f"T_{name}_cells"], found[f"p_rgh_{name}"] = warmth, faces.of(pressure)
            found[f"p_{name}"] = faces.of(pressure) + self.weight(warmth, faces.centre)
            if name == "outlet":
                found["p_ambient"] = self.weight(ambient, faces.centre)
        return found

    def guess(self, fields: Fields) -> Fields:
        """A cold start: still fluid, round a heat sink as warm as expected."""
        design, rise = self.design, expected_rise(self.design)
        wet, dry = (np.ones(int(fields.grid.inside(region).sum())) for region in REGIONS)
        ambient = design.flow.temperature
        return fields | {
            "U": np.outer(wet, [0, 0, 0]),
            "p": 0 * wet,
            "T": ambient * wet,
            "T_solid": (ambient + rise) * dry,
        }

    def radiation(self, fields: Fields) -> Floats:
        """What each wetted face radiates at these temperatures, in W/m2."""
        wetted = fields.patches["fluid_to_solid"]
        if not self.design.solid.emissivity:
            return np.zeros(len(wetted))
        if not self._enclosure or self._enclosure[0] is not fields.grid:
            self._enclosure = fields.grid, Enclosure(self.design, wetted)
        flux = self._enclosure[1].flux
        return flux(self.wall_temperature(fields, flux(self.wall_temperature(fields))))

    def radiated(self, fields: Fields) -> float:
        return float(self.radiation(fields) @ fields.patches["fluid_to_solid"].area / self.domain.share)

    def rebalanced(self, fields: Fields, answer: RunResult, applied: float) -> Fields:
        """The rise scaled to where the load meets convection, which goes as its power 1.25, and radiation."""
        ambient, area = self.design.flow.temperature, fields.patches["fluid_to_solid"].area
        wall = float(np.average(self.wall_temperature(fields), weights=area))
        scales = np.geomspace(0.3, 3, 2001)
        black = ((ambient + scales * (wall - ambient)) ** 4 - ambient**4) / (wall**4 - ambient**4)
        shed = (answer.heat_rate - applied) * scales**1.25 + self.radiated(fields) * black
        if self.design.heat_flux:
            supplied = np.full(len(scales), self.design.heat_flux * self.domain.base_area)
        else:
            fall = max(answer.base_temperature - wall, 1e-6 * (wall - ambient))
            supplied = answer.heat_rate * (1 + (1 - scales) * (wall - ambient) / fall)
        return fields.scaled(float(np.interp(0, shed - supplied, scales)), ambient)
