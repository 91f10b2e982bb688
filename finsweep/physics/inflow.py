"""Synthetic turbulence for a time-resolved slab's inlet."""

import numpy as np

from ..domains.slab import Slab
from ..foam.region import Patch
from ..mesh.grading import Floats

MODES = 60
WAVELENGTHS = 0.6, 2.5  # along the flow, in pitches: the shortest that the cells carry, and the longest


class Inflow:
    """A frozen, divergence-free field of seeded Fourier modes, which the mean flow carries in.

    Kraichnan 1970, Physics of Fluids 13, 22. The modes fit the slab's periods, and none is uniform across it.
    """

    def __init__(self, domain: Slab, inlet: Patch) -> None:
        rng, flow, pitch = np.random.default_rng(0), domain.design.flow, domain.fins.pitch
        periods = [(m, n) for m in range(-2, 3) for n in ((0,) if domain.plane else (-1, 0, 1)) if m or n]
        across, up = np.array(periods)[np.arange(MODES) % len(periods)].T
        along = rng.permutation(1 / np.geomspace(*WAVELENGTHS, MODES)) / pitch
        waves = 2 * np.pi * np.column_stack([along, across / pitch, up / domain.depth])
        turned = np.cross(waves, [0, 0, 1] if domain.plane else rng.normal(size=(MODES, 3)))
        # Kolmogorov's law, for modes that are spread about evenly in the logarithm of the wave number.
        sizes = np.linalg.norm(waves, axis=1) ** (-1 / 3)
        components = 2 if domain.plane else 3
        sizes *= flow.turbulence_intensity * np.sqrt(2 * components / (sizes @ sizes))
        self._amplitudes = turned * (sizes / np.linalg.norm(turned, axis=1))[:, None]
        self._along, self._area = waves[:, 0], inlet.area
        self._phases = inlet.centre @ waves.T + rng.uniform(0, 2 * np.pi, MODES)
        self.shortest = WAVELENGTHS[0] * pitch

    def after(self, travel: float) -> Floats:
        """Each face's velocity over the mean one, once the flow has gone this far."""
        swirl = np.cos(self._phases - self._along * travel) @ self._amplitudes
        return np.asarray(swirl - np.average(swirl, axis=0, weights=self._area) + [1, 0, 0])
