"""Operating points at which a fan's curve is not to be relied on."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from ..design import Design, Fan
from .columns import display
from .records import Case

_DIP = 0.02  # of the greatest pressure: a smaller rise is a digitiser's hand
_STEEP = 6.0  # times the mean slope, over a short stretch: a step
_THROTTLED = (
    0.25  # of the free delivery: axial fans are stalled below this, whether or not the curve shows it
)
_MOST_CHECKED = 2000


@lru_cache(maxsize=256)
def stall_flow(fan: Fan) -> float:
    """The flow at which the curve's last dip or step ends. 0 if it has none."""
    most, span = max(fan.pressure), fan.flow_rate[-1] - fan.flow_rate[0]
    end, lowest = 0.0, fan.pressure[0]
    for (start, before), (flow, pressure) in pairwise(zip(fan.flow_rate, fan.pressure, strict=True)):
        lowest = lowest if pressure >= before else pressure
        width, fall = (flow - start) / span, (before - pressure) / most
        is_step = width < 0.02 and fall > max(2 * _DIP, _STEEP * width) - 1e-9 and pressure > most / 5
        if pressure - lowest > _DIP * most or is_step:
            end = flow
    return end


def fan_doubts(design: Design, flow_rate: float) -> dict[str, str]:
    """A sentence for each kind of doubt about a design whose fan delivers `flow_rate`."""
    fan, setup, doubts = design.flow.fan, design.flow.fan_setup, {}
    if fan is None:
        return {}
    is_gas, at = not design.flow.fluid.is_liquid, display("flow_rate", flow_rate)
    remedy = "Open up the fins, or choose a fan with more pressure."
    if flow_rate <= stall_flow(fan):
        doubts["stall"] = (
            f"The {'fan' if is_gas else 'pump'} is in stall: it delivers {at}, and its curve has a dip or a "
            f"step up to {display('flow_rate', stall_flow(fan))}. The flow there is unsteady. {remedy}"
        )
    elif is_gas and flow_rate < _THROTTLED * fan.flow_rate[-1]:
        doubts["throttled"] = (
            f"The fan may be in stall: it delivers {at}, only {100 * flow_rate / fan.flow_rate[-1]:.0f} % of "
            f"its greatest flow. An axial fan is unsteady there, though a blower is not. {remedy}"
        )
    if is_gas and setup and setup.rated_density is None:
        doubts["head"] = (
            "flow.fan gives a head, as a pump's curve does, and it is taken as a height of the gas itself. "
            "Check flow.fluid; for water gauge, write the unit as mH2O or ftH2O."
        )
    return doubts


def stall_warnings(designs: Sequence[Design], flow_rates: Sequence[float], scope: str = "cases") -> list[str]:
    """One line for each kind of doubt, with the figures of the first design that raises it."""
    found: dict[str, list[str]] = {}
    for design, flow_rate in zip(designs, flow_rates, strict=True):
        for kind, doubt in fan_doubts(design, flow_rate).items():
            found.setdefault(kind, []).append(doubt)
    share = " ({:,} of {:,} {})" * (len(designs) > 1)
    return [doubts[0] + share.format(len(doubts), len(designs), scope) for doubts in found.values()]


def estimated_stalls(cases: Sequence[Case]) -> list[str]:
    """`stall_warnings` at the analytic models' operating points."""
    from ..models.estimate import estimate_designs

    on_fans = [case.design for case in cases if case.design.flow.fan]
    checked = on_fans[:: 1 + len(on_fans) // _MOST_CHECKED]
    if not checked:
        return []
    scope = "cases" if len(checked) == len(cases) else "cases checked"
    return stall_warnings(checked, estimate_designs(checked)["flow_rate"].tolist(), scope)
