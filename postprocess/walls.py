"""Face-by-face values on the heat sink's wetted surface."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from finsweep.design import Design
from finsweep.foam.checkpoints import latest_time
from finsweep.foam.fluxes import heat_flux, wall_stress, y_plus
from finsweep.foam.region import Region


@dataclass(frozen=True)
class Walls:
    centre: NDArray[np.float64]  # (faces, 3)
    axis: NDArray[np.intp]  # of the normal: 0 for the fins' ends, 1 for their sides, 2 for base and tips
    area: NDArray[np.float64]
    temperature: NDArray[np.float64]
    heat_flux: NDArray[np.float64]  # into the fluid
    shear: NDArray[np.float64]  # magnitude, Pa
    y_plus: NDArray[np.float64]


def wall_values(design: Design, folder: Path) -> Walls:
    region, last, fluid = Region(folder, "fluid"), int(latest_time(folder).name), design.flow.fluid
    wetted, temperature = region.patch("fluid_to_solid"), region.field(last, "T")
    stress = wall_stress(region.field(last, "U"), wetted, fluid)
    return Walls(
        wetted.centre,
        np.abs(wetted.normal).argmax(axis=1),
        wetted.area,
        temperature.on(wetted),
        heat_flux(temperature, wetted, fluid.conductivity),
        np.linalg.norm(stress, axis=1),
        y_plus(stress, wetted, fluid),
    )
