"""A heat sink in the open: vertical plate fins in natural convection, or plates or pins with a given h."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..design import Walls
from ..design.shapes import PINS
from . import natural
from .fins import ONE_DIMENSIONAL, Fin
from .forced import developing_nusselt
from .networks import cavity_emissivity, radiation_coefficient
from .ranges import Array, Real
from .sinks import Estimate, Sinks, solve

# Gives the designs with their fluid's properties at these film temperatures.
AtFilm = Callable[[Sinks, Array], Sinks]
HOTTEST = 2000.0  # kelvin above ambient; a load that needs more has no answer


class _Surfaces(NamedTuple):
    fins: Array
    section: Array  # of one fin
    perimeter: Array
    base: Array
    length: Array  # of the base, along a channel
    envelope: Array  # of the box around the fins, less its underside
    exposed: Array  # the solid part of that box

    @property
    def floor(self) -> Array:
        return np.asarray(self.base - self.fins * self.section)


class _Shed(NamedTuple):
    """Conductances are per kelvin of the fins' roots above ambient."""

    h: Real
    radiation: Real  # as an h on the whole area
    area: Real
    fins: Real
    total: Real
    fin_efficiency: Real


def _plates(s: Sinks) -> _Surfaces:
    whole = ~np.isnan(s.width)
    # A real sink has a fin at both edges, so one more fin than gaps.
    fins = np.where(np.isnan(s.count), s.pitches + whole * s.gap / s.pitch, s.count)
    width, run = np.where(whole, s.width, fins * s.pitch), s.flow_length
    flanks = whole * 2 * run * s.height
    envelope = flanks + width * (run + 2 * s.height)
    exposed = flanks + fins * (s.footprint + 2 * s.thickness * s.height)
    return _Surfaces(fins, s.footprint, 2 * s.rows * s.length, width * run, run, envelope, exposed)


def _pins(s: Sinks) -> _Surfaces:
    whole = ~np.isnan(s.width * s.base_length)
    fins = np.where(np.isnan(s.count), np.where(whole, s.width * s.base_length / s.pitch**2, 1.0), s.count)
    base = np.where(whole, s.width * s.base_length, fins * s.pitch**2)
    section = PINS.section(s)
    envelope = base + np.where(whole, 2 * (s.width + s.base_length) * s.height, 0.0)
    length = np.where(whole, np.minimum(s.width, s.base_length), s.height)
    return _Surfaces(fins, section, np.pi * s.thickness, base, length, envelope, fins * section)


def _rayleigh(s: Sinks, excess: Array, size: Array) -> Real:
    ideal_gas = 1 / (s.ambient + excess / 2)
    expansion = np.abs(np.where(np.isnan(s.expansion), ideal_gas, s.expansion))
    nu = s.kinematic_viscosity
    return natural.rayleigh(np.maximum(np.abs(excess), 1e-12), size, expansion, nu, nu / s.prandtl)


@dataclass(frozen=True)
class _Model:
    pins: bool
    walls: Walls | None  # None: h is given
    at_film: AtFilm

    def surfaces(self, s: Sinks) -> _Surfaces:
        return _pins(s) if self.pins else _plates(s)

    def heat(self, s: Sinks, excess: Array) -> _Shed:
        surfaces, h = self.surfaces(s), s.h
        if self.walls:
            ra = _rayleigh(s, excess, s.gap)
            nusselt = natural.channel_nusselt_at_excess(ra, s.gap, surfaces.length, self.walls)
            h = nusselt * s.fluid_conductivity / s.gap
        one_sided = self.walls is not None and self.walls.endswith("adiabatic")
        perimeter = surfaces.perimeter / 2 if one_sided else surfaces.perimeter
        area = surfaces.fins * perimeter * s.height + surfaces.base

        # Fins mostly see each other, so radiation leaves through the box around them.
        emissivity, opening = s.emissivity, surfaces.envelope - surfaces.exposed
        inside = np.maximum(area - surfaces.exposed, opening)
        black = emissivity * surfaces.exposed + cavity_emissivity(emissivity, inside, opening) * opening
        radiation = radiation_coefficient(black / area, s.ambient + excess, s.ambient)

        fin = Fin(surfaces.section, perimeter, s.height, s.conductivity, h + radiation)
        fins = surfaces.fins * fin.conductance
        return _Shed(h, radiation, area, fins, fins + (h + radiation) * surfaces.floor, fin.efficiency)

    def root_excess(self, s: Sinks) -> Array:
        base = self.surfaces(s).base
        load, below, given = s.load(base), s.base_resistance(base), s.base_temperature - s.ambient
        if self.walls is None and not np.any(s.emissivity > 0):
            conductance = self.heat(s, np.zeros(len(s))).total
            return np.where(np.isnan(load), given / (1 + conductance * below), load / conductance)

        def imbalance(excess: Array, index: Array) -> Array:
            part = s.take(index)
            shed = excess * self.heat(self.at_film(part, part.ambient + excess / 2), excess).total
            return np.where(
                np.isnan(load[index]), excess + shed * below[index] - given[index], shed - load[index]
            )

        furthest = np.where(np.isnan(load), given * (1 + 1e-9), np.where(load < 0, -s.ambient, HOTTEST))
        return solve(imbalance, np.minimum(furthest, -1e-9), np.maximum(furthest, 1e-9))


def open_sink(s: Sinks, pins: bool, walls: Walls | None, at_film: AtFilm) -> Estimate:
    model = _Model(pins, walls, at_film)
    excess, surfaces = model.root_excess(s), model.surfaces(s)
    s = at_film(s, s.ambient + excess / 2)
    heat = model.heat(s, excess)
    resistance = 1 / heat.total + s.base_resistance(surfaces.base)
    heat_rate, h = heat.total * excess, 1 / (resistance * heat.area)
    surface = heat.total / ((heat.h + heat.radiation) * heat.area)

    ra = _rayleigh(s, excess, surfaces.length)
    bare = natural.plate_nusselt(ra, s.prandtl) * s.fluid_conductivity / surfaces.length if walls else s.h
    bare = bare + radiation_coefficient(s.emissivity, s.ambient + excess, s.ambient)
    bare_resistance = 1 / (bare * surfaces.base) + s.base_resistance(surfaces.base)
    estimate = Estimate(
        {
            "heat_rate": heat_rate,
            "thermal_resistance": resistance,
            "h": h,
            "Nu": h * s.gap / s.fluid_conductivity,
            "fin_heat_rate": heat.fins * excess,
            "radiation_heat_rate": np.where(
                s.emissivity > 0, heat_rate * heat.radiation / (heat.h + heat.radiation), np.nan
            ),
            "bare_heat_rate": heat_rate * resistance / bare_resistance,
            "fin_efficiency": heat.fin_efficiency,
            "surface_efficiency": surface,
            "effectiveness": bare_resistance / resistance,
            "mass": s.density * PINS.volume(s, surfaces.fins, surfaces.base, s.base_thickness)
            if pins
            else s.plate_mass,
        }
    )
    estimate.check(ONE_DIMENSIONAL, (heat.h + heat.radiation) * s.thickness / s.conductivity)
    estimate.caveats[f"no base temperature within {HOTTEST:g} K of ambient sheds this load"] = np.isnan(
        excess
    )
    estimate.caveats["the cover's surface is left out"] = s.cover > 0
    if walls:
        flux_form = heat.h * surfaces.length / s.fluid_conductivity if "isoflux" in walls else 1.0
        estimate.columns["optimum_gap"] = natural.optimum_gap(ra * flux_form, surfaces.length, walls)
        estimate.columns["crossing_gap"] = natural.crossing_gap(ra, surfaces.length)
        estimate.check(natural.ELENBAAS, ra * (s.gap / surfaces.length) ** 4)
        estimate.check(natural.LAMINAR_PLUME, ra)
        estimate.caveats |= {
            "the gap is wider than the fins are high, so they hardly form channels": s.gap > s.height,
            "interrupted rows are treated as one channel": (s.rows > 1) & (s.row_gap + s.shift > 0),
        }
    else:
        estimate.caveats |= _caveats_of_given_h(s, excess, surfaces.length)
    return estimate


def _caveats_of_given_h(s: Sinks, excess: Array, length: Array) -> dict[str, Array]:
    """Compare h with what still fluid, a slow forced flow and a very fast one give in this gap."""
    scale = s.fluid_conductivity / s.gap
    still = natural.channel_nusselt(_rayleigh(s, excess, s.gap), s.gap, length) * scale
    developed = 7.54 / 2 * scale
    speed = np.where(s.fluid_density < 100, 100.0, 10.0)
    fastest = developing_nusselt(speed * s.gap**2 / (s.kinematic_viscosity * s.length), s.prandtl) * scale
    return {
        "the given h is not credible in this gap: still fluid gives under a third of it, and a forced flow "
        "over three times as much": (s.h > 3 * still) & (s.h < developed / 3),
        "the given h is under a third of what still fluid gives in this gap": s.h < still / 3,
        "the given h is far above what even a very fast flow gives in this gap": (
            s.h > 3 * np.maximum(fastest, developed)
        ),
    }
