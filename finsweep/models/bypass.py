"""Plate fins that the flow can go round: under a clearance, in a wider duct, or in an open stream.

Two streams, one between the fins and one outside them, are marched along the heat sink with mass and
momentum conserved. Friction slows the first, and what it no longer carries leaks out past the tips.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from . import forced
from .channels import Channel, channel_flow
from .fins import tip_loaded
from .friction import channel_loss, entry_loss, through_transition
from .pitch_heat import Heat, capacity_of, coefficient, pitch_heat
from .ranges import Array
from .sinks import Sinks, solve

STEPS = 6
OPEN_AREA = 200.0  # the section that stands for an open stream, in the heat sink's own


@dataclass(frozen=True)
class _Passages:
    """The two streams' sections. For one pitch under a clearance, they are that pitch's."""

    fins: Sinks  # with the open height over the tips as their clearance
    channels: Array
    section: Array  # of the whole flow, far upstream
    outside: Array
    diameter: Array  # the outer stream's hydraulic one
    stations: Array  # where the two streams' pressures are equal, as shares of the length

    @classmethod
    def of(cls, s: Sinks, shrouded: bool) -> "_Passages":
        sink = s.installed
        above = np.where(sink.ducted, np.maximum(sink.duct_height - sink.height, 0), s.tip_clearance)
        above = np.where(sink.open, OPEN_AREA**0.5 * sink.height, above)
        channels = np.where(sink.standing, np.maximum(sink.across - 1, 1), s.pitches)
        section = s.face_area * np.where(sink.open, OPEN_AREA, 1)
        outside = np.maximum(
            section - s.face_area + s.open_area - channels * s.gap * s.height, 1e-12 * section
        )
        beside = sink.free_sides * (4 * sink.height + 2 * (sink.duct_width - s.width))
        walls = np.where(sink.ducted, beside + sink.free_top * 2 * (s.width + above), (1 + shrouded) * s.span)
        # A pressure difference between the streams evens out over the fins' height, and over more where the
        # leak must cross a low clearance to reach the sides. A cover stops it.
        sideways = np.clip(1 - s.span * above / outside, 0, 1) * s.span / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.hypot(s.height, sideways * np.sqrt(s.gap * s.height / (3 * s.pitch * above)))
        first = np.where(
            (s.cover > 0) | (above == 0), 1.0, reach / np.hypot(np.nan_to_num(reach), s.flow_length)
        )
        stations = first + (1 - first) * np.linspace(0, 1, STEPS)[:, None]
        diameter = 4 * outside / np.maximum(walls, 2 * s.height * sink.standing)
        return cls(replace(s, tip_clearance=above), channels, section, outside, diameter, stations)


def _march(s: Sinks, approach: Array, shrouded: bool) -> tuple[_Passages, Array, Array, Array]:
    """The velocities inside and outside up to each station, and the fall in pressure over rho / 2."""
    way = _Passages.of(s, shrouded)
    inside, flow = way.channels * s.gap * s.height, approach * way.section
    typical = channel_flow(way.fins, flow / (inside + way.outside), shrouded)
    nu, diameter, aspect = s.kinematic_viscosity, np.asarray(typical.diameter), np.asarray(typical.aspect)
    # Rows add their losses in proportion to a continuous channel's.
    rows = np.asarray(typical.loss / sum(channel_loss(typical.reynolds, s.flow_length / diameter, aspect)))
    walled, entry = ~s.installed.open, np.asarray(entry_loss(s.gap / s.pitch))

    def falls(step: int, between: Array, at: Array) -> tuple[Array, Array]:
        over = (flow[at] - between * inside[at]) / way.outside[at]

        def friction(speed: Array, size: Array, shape: Array | float) -> Array:
            ends = way.stations[max(0, step - 1) : step + 1, at] * s.flow_length[at]
            lost = np.asarray(sum(channel_loss(speed * size / nu[at], ends / size, shape)))
            return np.asarray(speed**2 * (lost[-1] - lost[0] * (step > 0)))

        in_fins = rows[at] * friction(between, diameter[at], aspect[at])
        outside = walled[at] * friction(over, way.diameter[at], 0.0)
        if step == 0:
            # The outer stream curves round the heat sink, and has no entry loss.
            return in_fins + between**2 * (1 + entry[at]), outside + over**2
        before, ahead = inner[-1][at], outer[-1][at]
        # The leak joins the outer stream with the speed that it had between the fins.
        joining = 2 * (over - ahead) * (over + ahead - (before + between) / 2)
        return in_fins + between**2 - before**2, outside + joining

    inner, outer = list[Array](), list[Array]()
    fall, everyone = -(approach**2), np.arange(len(s))
    for step in range(STEPS):
        most = inner[-1] if step else flow / inside * (1 - 1e-9)

        def mismatch(share: Array, at: Array, step: int = step, most: Array = most) -> Array:
            return np.asarray(np.subtract(*falls(step, share * most[at], at)) / most[at] ** 2)

        # With no root, nothing leaks, or the way round is too thin to carry anything.
        between = most * np.nan_to_num(solve(mismatch, np.full(len(s), 1e-9), np.ones(len(s))), nan=1.0)
        fall = fall + falls(step, between, everyone)[0]
        inner.append(between)
        outer.append((flow - between * inside) / way.outside)
    return way, np.array(inner), np.array(outer), fall


def _drop(s: Sinks, approach: Array, shrouded: bool, marched: tuple[_Passages, Array, Array, Array]) -> Array:
    """Behind the fins the streams mix, and their momentum returns as pressure."""
    way, inner, outer, fall = marched
    profile = channel_flow(way.fins, inner[-1], shrouded).momentum
    jets = way.channels * s.gap * s.height * inner[-1] ** 2 * (2 + profile) + 2 * way.outside * outer[-1] ** 2
    drag = (fall + 2 * approach**2) * way.section - jets
    return np.asarray(s.fluid_density / 2 * drag / s.face_area)


def bypass_drop(s: Sinks, approach: Array, shrouded: bool) -> Array:
    """The pressure drop from well upstream to well downstream; in an open stream, drag over frontal area."""
    return _drop(s, approach, shrouded, _march(s, approach, shrouded))


def bypass_cooling(s: Sinks, approach: Array, shrouded: bool) -> tuple[Channel, Heat, Array, Array]:
    """The mean flow between the fins, the whole heat sink's heat, its pressure drop and its bypass."""
    way, inner, outer, _ = marched = _march(s, approach, shrouded)
    bare = replace(s, tip_clearance=np.zeros(len(s)))

    def warmed(speed: Array, share: Array, at: Array) -> Array:
        """The effectiveness of an isothermal channel over this share of the length."""
        part, capacity = bare.take(at), capacity_of(bare.take(at), speed)
        h = coefficient(part, channel_flow(way.fins.take(at), speed, shrouded), capacity, 1 / share)
        return np.asarray(np.minimum(h * part.wetted_area * share / capacity, 1 - 1e-15))

    everyone = np.arange(len(s))
    left = 1 - warmed(inner[0], way.stations[0], everyone)
    carried = inner[0] * (1 - left)
    for speed, ends in zip(inner[1:], pairwise(way.stations), strict=True):
        kept = (1 - warmed(speed, ends[1], everyone)) / (1 - warmed(speed, ends[0], everyone))
        carried, left = carried + speed * left * (1 - kept), left * kept
    # The one velocity that would carry as much heat.
    mean = solve(lambda u, at: u * warmed(u, np.ones(len(at)), at) - carried[at], inner[-1] / 2, 2 * inner[0])
    channel = channel_flow(way.fins, np.where(np.isnan(mean), inner[0], mean), shrouded)
    heat = pitch_heat(bare, channel)
    on_fins, on_base = _outer_heat(s, way, heat, outer.mean(axis=0))
    total = heat._replace(
        conductance=way.channels * heat.conductance + on_fins + on_base,
        fins=way.channels * heat.fins + on_fins,
    )
    through = inner[-1] * way.channels * s.gap * s.height / (approach * s.face_area)
    return channel, total, _drop(s, approach, shrouded, marched), np.maximum(1 - through, 0)


def _outer_heat(s: Sinks, way: _Passages, heat: Heat, speed: Array) -> tuple[Array, Array]:
    """What the outer stream takes from the tips and outer fins, and from the base's edges, per kelvin."""
    sink = s.installed
    top = np.where(sink.standing, sink.top_area, s.pitches * s.footprint)
    flanks, edges = (np.where(sink.standing, area, 0) for area in (sink.outer_face_area, sink.edge_area))
    reynolds = speed * s.flow_length / s.kinematic_viscosity
    plate = 0.664 * reynolds**0.5 * s.prandtl ** (1 / 3) * s.fluid_conductivity / s.flow_length
    duct = speed * way.diameter / s.kinematic_viscosity
    nusselt = forced.turbulent_nusselt(np.clip(duct, forced.LAMINAR.high, 5e6), s.prandtl)
    h = through_transition(plate, nusselt * s.fluid_conductivity / way.diameter, duct)
    capacity = s.fluid_density * s.specific_heat * speed * way.outside
    h = forced.composite(capacity / np.maximum(top + flanks + edges, 1e-300), h)

    section = way.channels * s.footprint
    m = np.sqrt(heat.fins / heat.fin_efficiency / (s.height * s.conductivity * s.footprint))
    endless = m * s.conductivity * section
    tips = endless * (tip_loaded(m * s.height, h * top / endless) - np.tanh(m * s.height))
    reach = s.height * np.sqrt(2 * h / (s.conductivity * s.thickness))  # of an outer fin's outer half
    return np.asarray(tips + h * flanks * np.tanh(reach) / reach), np.asarray(h * edges)
