"""The underside's temperatures under a solved design's sources.

A whole heat sink has them from CFD. One pitch is solved under an even flux, and the series for spreading
is laid over it, with the pitch's thermal resistance as its far side's coefficient.
"""

import numpy as np

from ..design import Design
from ..models.devices import plate_of, source_table, spreading_of
from ..models.ranges import Array
from ..models.sinks import Sinks
from ..models.spreading import spreading_field
from .solution import Figures, GridLevel


def _resistance(design: Design, level: Figures | GridLevel) -> Array:
    return np.array([(level.base_temperature - design.flow.temperature) / (level.heat_rate * design.copies)])


def _tilt(design: Design, figures: Figures, x: Array) -> Array:
    """The even flux's own rise from the upstream edge to the downstream one."""
    return np.asarray(
        (figures.base_temperature_back - figures.base_temperature_front) * (x / design.base_length - 0.5)
    )


def source_excess(design: Design, figures: Figures, level: Figures | GridLevel) -> Array:
    """Each source's mean over that of the whole underside, on one grid of the solution with `figures`."""
    if design.is_whole or not design.sources:
        return np.array(level.spreading)
    (excess,) = spreading_of([design], Sinks.of([design]), _resistance(design, level))
    return np.asarray(excess + _tilt(design, figures, np.array([source.x for source in design.sources])))


def underside_field(design: Design, figures: Figures, points: int = 81) -> tuple[Array, Array, Array]:
    """For one pitch with sources: x, y from the centre line, and the temperature at every pair of them."""
    width = design.base.width or 0.0
    # Through each source's centre too, or a small one's peak would fall between the points.
    x = np.union1d(np.linspace(0, design.base_length, points), [source.x for source in design.sources])
    y = np.union1d(np.linspace(-width / 2, width / 2, points), [source.y for source in design.sources])
    plate = plate_of(Sinks.of([design]), _resistance(design, figures))
    excess = spreading_field(plate, source_table([design]), x, y + width / 2)
    return x, y, figures.base_temperature + excess + _tilt(design, figures, x)[:, None]
