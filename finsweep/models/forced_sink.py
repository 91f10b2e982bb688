"""A plate-fin heat sink in forced flow, on the same definitions as the CFD's result columns."""

from typing import NamedTuple

import numpy as np

from ..design import Fan
from . import forced
from .channels import Channel, operating_point, pitch_flow
from .fins import ONE_DIMENSIONAL, tip_loaded
from .friction import TURBULENT_FROM, entry_exit_loss, through_transition
from .ranges import Array, Range, Real
from .sinks import Estimate, Sinks

NARROW = Range("the parallel-plate approximation", "gap / height", 0, 0.25)


class _Heat(NamedTuple):
    """Per pitch, and per kelvin of the fins' roots above the inlet."""

    conductance: Array
    fins: Array
    wall: Array  # the wetted surface's mean excess
    fin_efficiency: Array
    surface_efficiency: Array


def _coefficient(s: Sinks, channel: Channel, capacity: Array, runs: Real) -> Real:
    """h on a run's own inlet temperature, when the fins form this many equal runs along the flow."""
    length, k = s.rows * s.length / runs, s.fluid_conductivity
    # The h at which the fluid would leave at the wall's temperature: Teertstra's Re* Pr / 2, with the floor
    # and the fins' ends counted so that no design can give the fluid more heat than it can carry.
    saturated = capacity * runs / s.wetted_area
    re_star = channel.velocity * s.gap**2 / (s.kinematic_viscosity * length)
    laminar = forced.composite(saturated, forced.developing_nusselt(re_star, s.prandtl) * k / s.gap)
    reynolds = np.maximum(channel.reynolds, forced.LAMINAR.high)
    nusselt = forced.turbulent_nusselt(reynolds, s.prandtl, np.maximum(length / channel.diameter, 1))
    turbulent = -saturated * np.expm1(-nusselt * k / channel.diameter / saturated)
    return np.asarray(np.minimum(through_transition(laminar, turbulent, channel.reynolds), saturated))


def _heat(s: Sinks, channel: Channel, capacity: Array, runs: Real) -> _Heat:
    h = _coefficient(s, channel, capacity, runs)
    # Each half of the cover is a fin that grows sideways from a tip.
    span = s.gap / 2 * np.sqrt(h / (s.conductivity * np.where(s.cover > 0, s.cover, 1.0)))
    tip = h * s.top_area * np.where(s.cover > 0, np.tanh(span) / span, 1.0)
    m = np.sqrt(h * s.side_area / (s.height * s.conductivity * s.footprint))
    endless = m * s.conductivity * s.footprint
    fins = endless * tip_loaded(m * s.height, tip / endless)
    unheated = fins + h * s.floor_area  # as if every run saw inlet fluid
    marched = forced.march(unheated / runs, capacity, runs)
    surface = unheated / (h * s.wetted_area)
    return _Heat(
        conductance=np.asarray(marched),
        fins=fins * marched / unheated,
        wall=1 - (1 - surface) * marched / unheated,
        fin_efficiency=fins / (h * (s.side_area + s.top_area)),
        surface_efficiency=surface,
    )


def _strips(s: Sinks, velocity: Array, shrouded: bool) -> tuple[Array, Array]:
    # Half of a core under a slip top stands for the whole core.
    spacing = s.height * np.where(shrouded | (s.cover > 0), 1, 2)
    reynolds = velocity * forced.strip_diameter(s.gap, spacing, s.thickness, s.length) / s.kinematic_viscosity
    j, f = forced.manglik_bergles(reynolds, s.gap, spacing, s.thickness, s.length)
    strips = (s.rows > 1) & (s.offset == 0.5) & (s.row_gap == 0) & (s.tip_clearance == 0)
    return np.where(strips, j, np.nan), np.where(strips, f, np.nan)


def forced_sink(s: Sinks, shrouded: bool, fan: Fan | None) -> Estimate:
    approach, off_curve = operating_point(s, fan, shrouded) if fan else (s.velocity, np.zeros(len(s), bool))
    channel, pressure_drop = pitch_flow(s, approach, shrouded)
    volumetric = s.fluid_density * s.specific_heat
    capacity = volumetric * channel.velocity * s.gap * s.height
    whole, marched = _heat(s, channel, capacity, 1.0), _heat(s, channel, capacity, s.rows)
    heat = _Heat(*(a + channel.restart * (b - a) for a, b in zip(whole, marched, strict=True)))

    base_area = s.pitches * s.pitch * s.flow_length
    resistance = 1 / (s.pitches * heat.conductance) + s.base_resistance(base_area)
    load = s.load(base_area)
    heat_rate = np.where(np.isnan(load), (s.base_temperature - s.ambient) / resistance, load)
    h = 1 / (resistance * s.pitches * s.wetted_area)

    flow_rate = approach * s.frontal_area * s.pitches
    velocity = approach * s.frontal_area / s.free_area
    dynamic = s.fluid_density * velocity**2 / 2
    passage = s.free_area / s.wetted_area
    warmed = heat.conductance / (heat.wall * volumetric * approach * s.frontal_area)
    transfer_units = -np.log1p(-np.where(warmed < 1, warmed, np.nan))
    shear = channel.shear * channel.diameter / (4 * s.rows * s.length)
    run = s.length * (s.rows + channel.restart * (1 - s.rows))
    re_star = channel.velocity * s.gap**2 / (s.kinematic_viscosity * run)
    j_mb, f_mb = _strips(s, velocity, shrouded)
    estimate = Estimate(
        {
            "heat_rate": heat_rate,
            "thermal_resistance": resistance,
            "h": h,
            "Nu": h * s.gap / s.fluid_conductivity,
            "Re": velocity * s.gap / s.kinematic_viscosity,
            "Re_star": re_star,
            "Re_Dh": velocity * 4 * passage * s.flow_length / s.kinematic_viscosity,
            "Cf": shear * (channel.velocity / approach) ** 2,
            "pressure_drop": pressure_drop,
            "velocity": approach,
            "flow_rate": flow_rate,
            "pumping_power": pressure_drop * flow_rate,
            "outlet_temperature": s.ambient + heat_rate / (volumetric * flow_rate),
            "j": transfer_units * passage * s.prandtl ** (2 / 3),
            "f": (pressure_drop / dynamic - entry_exit_loss(s.free_area / s.frontal_area)) * passage,
            "j_mb": j_mb,
            "f_mb": f_mb,
            "fin_heat_rate": heat_rate * heat.fins / heat.conductance,
            "fin_efficiency": heat.fin_efficiency,
            "surface_efficiency": heat.surface_efficiency,
            "effectiveness": heat.surface_efficiency * s.wetted_area / (s.pitch * s.flow_length),
            "mass": s.plate_mass,
        }
    )
    laminar, turbulent = (
        np.asarray(channel.reynolds <= forced.LAMINAR.high),
        channel.reynolds >= TURBULENT_FROM,
    )
    short = run < 10 * channel.diameter
    estimate.check(forced.TEERTSTRA, re_star, laminar | short)
    estimate.check(forced.GNIELINSKI, channel.reynolds, ~laminar)
    estimate.check(forced.GNIELINSKI_PRANDTL, s.prandtl, ~laminar)
    estimate.check(NARROW, s.gap / s.height, laminar)
    estimate.check(ONE_DIMENSIONAL, h / heat.surface_efficiency * s.thickness / s.conductivity)
    estimate.caveats |= {
        "the flow is transitional (Re on the hydraulic diameter is 2300 to 10,000)": ~laminar & ~turbulent,
        "the fins are under 10 hydraulic diameters long, too short for turbulent duct flow": turbulent
        & short,
        "the rows are so close that their boundary layers only partly restart": (
            (channel.restart > 0) & (channel.restart < 0.75)
        ),
        "the rows are offset and blunt (thickness / length above 0.048): the heat that their wakes add is "
        "left out": (s.shift > 0) & (s.thickness / s.length > forced.STRIP_THICKNESS.high),
        "flow bypasses the fins through the tip clearance: its share is a rough estimate": s.tip_clearance
        > 0,
        "the operating point is beyond the ends of the fan's curve": off_curve,
        "radiation is left out in forced flow": s.emissivity > 0,
    }
    return estimate
