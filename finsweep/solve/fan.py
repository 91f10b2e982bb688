"""Move a case's velocity towards the point where its pressure drop meets the fan's curve."""

import math
from collections.abc import Sequence

import numpy as np

from ..design import Design, Fan
from ..domains import domain_of
from ..errors import CaseError


def _area(design: Design) -> float:
    return domain_of(design).frontal_area * design.copies


def mismatch(design: Design, fan: Fan, velocity: float, pressure_drop: float) -> float:
    """How far the pressure drop is from the fan's pressure at this flow, relative."""
    available = np.interp(velocity * _area(design), fan.flow_rate, fan.pressure, left=np.nan, right=np.nan)
    return math.inf if np.isnan(available) else abs(float(available) / pressure_drop - 1)


def next_velocity(design: Design, fan: Fan, tried: Sequence[tuple[float, float]]) -> float:
    """The velocity at which the fan's curve meets a power law through the last of the `tried` (velocity,
    pressure drop) pairs. Raises CaseError if that is off the curve.
    """
    velocity, drop = tried[-1]
    power = 1.6
    if len(tried) > 1 and abs(math.log(velocity / tried[-2][0])) > 0.01:
        power = min(2.0, max(1.0, math.log(drop / tried[-2][1]) / math.log(velocity / tried[-2][0])))
    flows = np.linspace(fan.flow_rate[0], fan.flow_rate[-1], 20_001)
    surplus = (
        np.interp(flows, fan.flow_rate, fan.pressure) - drop * (flows / _area(design) / velocity) ** power
    )
    crossings = np.flatnonzero((surplus[:-1] > 0) & (surplus[1:] <= 0))
    if not len(crossings):
        side = "beyond the last" if surplus[-1] > 0 else "before the first"
        raise CaseError(f"the operating point lies {side} point of the fan curve: extend the curve")
    at = crossings[0]  # a stall dip gives several; the lowest flow is the safe one, as in the models
    return float(np.interp(0, surplus[[at + 1, at]], flows[[at + 1, at]])) / _area(design)
