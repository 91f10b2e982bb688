"""The temperatures of the devices on heat sinks whose mean base temperature is known."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..design import Design
from .ranges import Array
from .sinks import Sinks
from .spreading import Plate, source_spreading


def plate_of(s: Sinks, resistance: Array) -> Plate:
    """The bases, with the fins and the flow as one coefficient that gives this thermal resistance."""
    pins, length = s.is_round > 0, np.where(np.isnan(s.base_length), s.flow_length, s.base_length)
    h = 1 / (resistance * length * s.width - s.base_thickness / s.conductivity)
    m = np.sqrt(h * s.pitch / (s.conductivity * np.maximum(s.thickness * s.height, 1e-30)))
    broken = (s.rows > 1) & (s.row_gap + s.shift > 0)

    def along_fins(which: Array, wave: Array) -> Array:
        """A plate fin also conducts along its length, as far as its row goes."""
        plates = (s.conductivity * s.footprint / (s.pitch * s.flow_length) * ~pins)[which, None]
        own, height = m[which, None], s.height[which, None]
        both = np.hypot(own, wave)
        within_row = 1 - broken[which, None] * np.sinc(wave * s.length[which, None] / (2 * np.pi)) ** 2
        return np.asarray(plates * within_row * (both * np.tanh(both * height) - own * np.tanh(own * height)))

    return Plate(length, s.width, s.base_thickness, s.conductivity, h, along_fins)


def source_table(designs: Sequence[Design]) -> Array:
    """The sources of designs that have equally many, as `source_spreading` takes them."""
    return np.array(
        [
            [(s.power, s.x, s.y + (d.base.width or 0) / 2, s.length, s.width) for s in d.sources]
            for d in designs
        ]
    )


def spreading_of(designs: Sequence[Design], sinks: Sinks, resistance: Array) -> list[Array]:
    """For each design, each source's excess over the mean of the underside."""
    groups: dict[int, list[int]] = defaultdict(list)
    for index, design in enumerate(designs):
        groups[len(design.sources)].append(index)
    found = [np.empty(0)] * len(designs)
    for members in (members for count, members in groups.items() if count):
        rows = np.array(members)
        plate = plate_of(sinks.take(rows), resistance[rows])
        for index, excess in zip(
            members, source_spreading(plate, source_table([designs[n] for n in members])), strict=True
        ):
            found[index] = excess
    return found


def device_columns(designs: Sequence[Design], base: Array, spreading: Sequence[Array]) -> dict[str, Array]:
    """The result columns of the sources, NaN for a design without them. `base` is the mean underside."""
    columns: dict[str, Array] = defaultdict(lambda: np.full(len(designs), np.nan))
    hottest = [
        columns[name] for name in ("junction_temperature", "source_temperature", "spreading_resistance")
    ]
    for n, (design, mean, excess) in enumerate(zip(designs, base.tolist(), spreading, strict=True)):
        if not design.sources:
            continue
        under = (mean + np.asarray(excess)).tolist()
        junctions = [
            at + source.power * source.resistance for at, source in zip(under, design.sources, strict=True)
        ]
        hottest[0][n], hottest[1][n] = max(junctions), max(under)
        hottest[2][n] = (max(under) - mean) / (design.base.power or np.nan)
        for source, junction, at in zip(design.sources, junctions, under, strict=True):
            columns[f"sources.{source.name}.junction_temperature"][n] = junction
            columns[f"sources.{source.name}.source_temperature"][n] = at
    return dict(columns)
