"""Heat from small sources spreading through a rectangular base. All values are SI.

The series is that of Y. S. Muzychka, J. R. Culham and M. M. Yovanovich, Thermal spreading resistance of
eccentric heat sources on rectangular flux channels, J. Electronic Packaging 125 (2003) 178-185.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .ranges import Array

TERMS = 12  # to each time that the smallest source fits into the base
MOST_TERMS = 3072
_AT_ONCE = 400_000  # terms, which then stay in the processor's cache


@dataclass(frozen=True)
class Plate:
    """Bases with adiabatic edges, one to each entry. Sources heat one face, and `h` cools the other."""

    length: Array
    width: Array
    thickness: Array
    conductivity: Array
    h: Array
    # What fins add to h for a temperature that varies along them: of some plates, and their wave numbers.
    along_fins: Callable[[Array, Array], Array] | None = None

    def response(self, which: Array, terms: tuple[int, int]) -> tuple[Array, Array, Array]:
        """Each mode's rise per watt, without the mean, and the wave numbers along and across."""
        sizes = self.length[which, None], self.width[which, None]
        along, across = (np.pi * np.arange(count) / size for count, size in zip(terms, sizes, strict=True))
        h = self.h[which, None] + (self.along_fins(which, along) if self.along_fins else 0)
        k, thickness = self.conductivity[which, None, None], self.thickness[which, None, None]
        wave = np.sqrt(along[:, :, None] ** 2 + across[:, None] ** 2)
        wave[:, 0, 0] = 1
        biot, depth = h[:, :, None] / k / wave, np.tanh(wave * thickness)
        modes = (1 + biot * depth) / (wave * (depth + biot)) * (4 / (k * (sizes[0] * sizes[1])[:, None]))
        modes[:, 0] /= 2
        modes[:, :, 0] /= 2
        modes[:, 0, 0] = 0
        return modes, along, across


def _shares(waves: Array, centre: Array, size: Array) -> Array:
    """The mean of each cosine over each stretch: by plate, stretch and mode."""
    waves = waves[:, None]
    return np.asarray(np.cos(waves * centre[..., None]) * np.sinc(waves * size[..., None] / (2 * np.pi)))


def _terms(plate: Plate, sources: Array, fineness: float) -> Array:
    """For each plate and axis; in few distinct counts, so that plates can be summed together."""
    fits = np.column_stack([plate.length, plate.width]) / sources[..., 3:].min(axis=1)
    count = np.minimum(2 ** (np.ceil(3 * np.log2(fineness * fits)) / 3), MOST_TERMS)
    return np.asarray(4 * np.ceil(count / 4), int)


def source_spreading(plate: Plate, sources: Array, fineness: float = TERMS) -> Array:
    """How much warmer the heated face is over each source than on the whole, by plate and source.

    `sources` holds power, x, y, length and width on its last axis, with x and y from a corner of the plate.
    """
    terms, rises = _terms(plate, sources, fineness), np.empty(sources.shape[:2])
    for m, n in np.unique(terms, axis=0):
        alike = np.flatnonzero((terms == (m, n)).all(axis=1))
        for which in np.array_split(alike, -(-len(alike) // max(1, _AT_ONCE // (m * n)))):
            power, x, y, length, width = np.moveaxis(sources[which], -1, 0)
            modes, along, across = plate.response(which, (m, n))
            in_x, in_y = _shares(along, x, length), _shares(across, y, width)
            modes *= (power[..., None] * in_x).swapaxes(1, 2) @ in_y
            every, half = (
                ((in_x[..., :a] @ modes[:, :a, :b]) * in_y[..., :b]).sum(axis=2)
                for a, b in ((m, n), (m // 2, n // 2))
            )
            rises[which] = every + (every - half) / 3  # what is left out falls as the square of the count
    return rises


def spreading_field(plate: Plate, sources: Array, x: Array, y: Array, fineness: float = 2 * TERMS) -> Array:
    """The same excess at every pair of `x` and `y`, on the first plate."""
    power, centre_x, centre_y, length, width = np.moveaxis(sources[:1], -1, 0)
    modes, along, across = plate.response(np.arange(1), _terms(plate, sources, fineness)[0])
    heating = (power[..., None] * _shares(along, centre_x, length)).swapaxes(1, 2) @ _shares(
        across, centre_y, width
    )
    return np.asarray(np.cos(np.outer(x, along)) @ (modes * heating)[0] @ np.cos(np.outer(across, y)))
