"""Pins in forced flow: confined, under a clearance, in a duct or in an open stream."""

from typing import NamedTuple

import numpy as np

from . import banks
from .bypass import Passages, march, outer_heat
from .fins import ONE_DIMENSIONAL, Fin
from .friction import channel_loss
from .pitch_heat import Cooling, Heat
from .ranges import Array
from .sinks import Estimate, Sinks

# Fitted to steady CFD of 14 seeded designs: see benchmarks/instant.py. Gnielinski's own factors for later
# rows are for long tubes that shed freely, and are well above both that and the measurements on pins.
STAGGERED = 0.8  # what multiplies his, for staggered rows
IN_LINE, CROWDING = 0.42, 0.28  # a row in the wake of another, over the first; and its power of the void
FLOOR = 0.6  # h on the base between the pins, over theirs


class _Bank(NamedTuple):
    """Its pitches in diameters, whether it is staggered, and its rows."""

    across: Array
    along: Array
    staggered: Array
    rows: Array

    @classmethod
    def of(cls, s: Sinks) -> "_Bank":
        return cls(s.pitch / s.thickness, s.row_pitch / s.thickness, s.shift > 0, s.rows)

    @property
    def quickening(self) -> Array:
        """The greatest velocity over that ahead of the pins."""
        return np.asarray(self.across / banks.narrowest(*self[:3]))


def _walls(s: Sinks, shrouded: bool) -> Array:
    return np.asarray(1.0 + ((s.cover > 0) | (shrouded & (s.tip_clearance == 0) & ~s.installed.standing)))


def _loss(s: Sinks, speed: Array, shrouded: bool) -> Array:
    """Over rho / 2, at this velocity ahead of the pins: their drag, and the walls' friction."""
    bank, nu = _Bank.of(s), s.kinematic_viscosity
    greatest, depth = speed * bank.quickening, 4 * s.height / _walls(s, shrouded)
    between = speed / (1 - s.footprint / (s.pitch * s.flow_length))
    floor = channel_loss(between * depth / nu, s.flow_length / depth, 0.0)[0]
    return np.asarray(
        s.rows * banks.row_loss(greatest * s.thickness / nu, *bank) * greatest**2 + floor * between**2
    )


def _leaks(s: Sinks) -> bool:
    return bool((s.installed.standing | (s.tip_clearance > 0)).any())


def _divided(s: Sinks, approach: Array, shrouded: bool) -> tuple[Passages, Array, Array, Array]:
    """The velocities among the pins and outside them at each station, and the pressure drop."""
    way = Passages.of(s, shrouded)

    def friction(speed: Array, ends: Array, at: Array) -> Array:
        return np.asarray(_loss(s.take(at), speed, shrouded) * (ends[1] - ends[0]))

    inner, outer, fall = march(s, way, approach, friction, np.zeros(len(s)))
    return way, inner, outer, way.drop(s, approach, inner[-1], outer[-1], fall, 0.0)


def pin_drop(s: Sinks, approach: Array, shrouded: bool) -> Array:
    return (
        _divided(s, approach, shrouded)[3]
        if _leaks(s)
        else np.asarray(s.fluid_density / 2 * _loss(s, _confined(s, approach), shrouded))
    )


def _confined(s: Sinks, approach: Array) -> Array:
    return np.asarray(approach * s.face_area / (s.span * s.height))


def _coefficient(s: Sinks, speed: Array) -> Array:
    bank = _Bank.of(s)
    later = np.where(
        bank.staggered, STAGGERED * (1 + 2 / (3 * bank.along)), IN_LINE * banks.void(bank.across) ** -CROWDING
    )
    nusselt = banks.row_nusselt(speed * s.thickness / s.kinematic_viscosity, s.prandtl, bank.across)
    return np.asarray(nusselt * (1 + (s.rows - 1) * later) / s.rows * s.fluid_conductivity / s.thickness)


def pin_cooling(s: Sinks, approach: Array, shrouded: bool) -> Cooling:
    """The fluid warms from station to station, and what leaks out takes its heat with it."""
    if leaks := _leaks(s):
        way, inner, outer, drop = _divided(s, approach, shrouded)
        section, shares = way.inside, np.diff(way.stations, axis=0, prepend=0)
    else:
        inner, drop = _confined(s, approach)[None], pin_drop(s, approach, shrouded)
        section, shares = s.span * s.height, np.ones((1, len(s)))
    count, floor = np.where(s.whole, s.count_on(s.width), s.pitches * s.rows), s.span * s.flow_length
    floor, left = floor - count * s.section, np.ones(len(s))
    conductance, on_pins, ideal, unheated = np.zeros((4, len(s)))
    for speed, share in zip(inner, shares, strict=True):
        h = _coefficient(s, speed)
        pin = Fin.pin(s.thickness, s.height, s.conductivity, h, "adiabatic")
        walls = FLOOR * h * floor * (1 + (s.cover > 0) / np.cosh(pin.m * s.height) ** 2)
        capacity, surface = (
            s.fluid_density * s.specific_heat * speed * section,
            count * pin.conductance + walls,
        )
        taken = left * -np.expm1(-surface * share / capacity)
        conductance, left = conductance + capacity * taken, left - taken
        on_pins = on_pins + capacity * taken * (1 - walls / surface)
        ideal, unheated = ideal + share * (count * pin.area * h + walls), unheated + share * surface
    efficiency = unheated / ideal
    heat = Heat(
        conductance, on_pins, 1 - (1 - efficiency) * conductance / unheated, pin.efficiency, efficiency
    )
    bypass = np.full(len(s), np.nan)
    if leaks:
        tips, edges = outer_heat(s, way, heat._replace(fins=s.rows * pin.conductance), outer.mean(axis=0))
        heat = heat._replace(conductance=conductance + tips + edges, fins=on_pins + tips)
        bypass = np.maximum(1 - inner[-1] * section / (approach * s.face_area), 0)
    return Cooling(heat, drop, bypass, _evidence(s, (inner * shares).sum(axis=0), approach))


def _evidence(s: Sinks, speed: Array, approach: Array) -> Estimate:
    bank, reynolds = _Bank.of(s), speed * s.thickness / s.kinematic_viscosity
    # Reynolds's analogy, for the shear alone.
    stanton = _coefficient(s, speed) / (s.fluid_density * s.specific_heat * speed)
    found = Estimate({"Cf": bank.quickening * 2 * stanton * s.prandtl ** (2 / 3) * (speed / approach) ** 2})
    found.check(banks.GNIELINSKI_BANK, reynolds * np.pi / 2 / banks.void(bank.across))
    found.check(banks.GADDIS_REYNOLDS, reynolds * bank.quickening)
    found.check(banks.GADDIS_ACROSS, bank.across.round(9))
    found.check(banks.GADDIS_ALONG, bank.along.round(9))
    found.check(ONE_DIMENSIONAL, _coefficient(s, speed) * s.thickness / s.conductivity)
    found.caveats["pins in line shed, and the model's h has been 15 to 30 % under the measured one"] = (
        ~bank.staggered & (s.rows > 1) & (reynolds > 100)
    )
    found.caveats["the pins are under two diameters tall, and the base shapes their flow"] = (
        s.height < 2 * s.thickness
    )
    return found


def zukauskas_j(s: Sinks) -> Array:
    """On the velocity through a row, as the result column is."""
    bank, speed = _Bank.of(s), s.velocity * s.face_area / s.open_area
    reynolds = speed * s.thickness / s.kinematic_viscosity
    nusselt = banks.zukauskas_nusselt(reynolds * bank.quickening * s.gap / s.pitch, s.prandtl, *bank[:3])
    return np.asarray(nusselt / reynolds / s.prandtl ** (1 / 3))
