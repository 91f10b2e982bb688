"""Plate fins under a fan: the flow enters past the tips, turns, and leaves at both ends.

Each half of a channel is taken as a straight one of the same volume, as long as the mean streamline.
"""

from dataclasses import replace

import numpy as np

from .channels import Channel, channel_flow
from .fins import tip_loaded
from .friction import entry_loss
from .pitch_heat import Heat, capacity_of, coefficient
from .ranges import Array
from .sinks import Sinks


def _straightened(s: Sinks, approach: Array) -> tuple[Sinks, Channel, Array, Array]:
    """That channel and its flow, how many real channels there are, and the volume flow through each."""
    path, ones = s.height / 2 + s.flow_length / 4, np.ones(len(s))
    half = replace(s, length=path, height=s.height * s.flow_length / 2 / path, rows=ones, row_gap=0 * ones)
    channels = np.maximum(s.installed.across - 1, 1)
    flow = approach * s.face_area / channels
    return half, channel_flow(half, flow / 2 / (half.height * s.gap), False), channels, flow


def impinging_drop(s: Sinks, approach: Array, shrouded: bool) -> Array:
    """From above the fins to the room, into which the jets' speed is lost."""
    _, channel, _, flow = _straightened(s, approach)
    entering, leaving = flow / (s.gap * s.flow_length), flow / (2 * s.gap * s.height)
    losses = entry_loss(s.gap / s.pitch) * entering**2 + channel.loss * channel.velocity**2
    # The flow leaves with some of its downward speed: in a stagnation flow, a third of its square.
    return np.asarray(s.fluid_density / 2 * (leaving**2 + entering**2 / 3 - approach**2 + losses))


def impinging_cooling(s: Sinks, approach: Array, shrouded: bool) -> tuple[Channel, Heat, Array, Array]:
    """The mean flow between the fins, the whole heat sink's heat, its pressure drop and its bypass."""
    half, channel, channels, _ = _straightened(s, approach)
    capacity = capacity_of(half, channel.velocity)
    area = s.side_area + s.footprint + s.floor_area
    h = np.minimum(coefficient(half, channel, capacity, 1.0), 2 * capacity / area)
    m = np.sqrt(h * s.side_area / (s.height * s.conductivity * s.footprint))
    fins = m * s.conductivity * s.footprint * tip_loaded(m * s.height, h / (m * s.conductivity))
    total = fins + h * s.floor_area
    surface = total / (h * area)
    heat = Heat(channels * total, channels * fins, surface, fins / (h * (area - s.floor_area)), surface)
    return channel, heat, impinging_drop(s, approach, shrouded), np.zeros(len(s))
