"""Natural convection from plates, and from the channels between vertical ones. All values are SI."""

from typing import NamedTuple

import numpy as np

from ..design import Walls
from ..design.fluids import GRAVITY
from .ranges import Range, Real

CHURCHILL_CHU = Range("Churchill and Chu's correlation", "Ra on the plate's length", 0.1, 1e12)
LAMINAR_PLUME = Range("laminar natural convection", "Ra on the fins' length", 0, 1e9)
LEVEL_PLATE = Range("the correlations for level plates", "Ra on area / perimeter", 1e4, 1e9)
ELENBAAS = Range("Bar-Cohen and Rohsenow's correlation", "Ra gap / length", 0.1, 1e5)


class _Channel(NamedTuple):
    c1: float
    c2: float
    optimum: float
    maximum: float  # over the optimum


_CHANNELS = {
    "symmetric-isothermal": _Channel(576, 2.87, 2.71, 1.71),
    "symmetric-isoflux": _Channel(48, 2.51, 2.12, 4.77),
    "isothermal-adiabatic": _Channel(144, 2.87, 2.15, 1.71),
    "isoflux-adiabatic": _Channel(24, 2.51, 1.69, 4.77),
}


def _channel(walls: str) -> _Channel:
    if walls not in _CHANNELS:
        raise ValueError(f"walls is {walls!r}; use one of {', '.join(_CHANNELS)}")
    return _CHANNELS[walls]


def rayleigh(excess: Real, size: Real, expansion: Real, kinematic_viscosity: Real, diffusivity: Real) -> Real:
    """g beta (T_wall - T_fluid) size^3 / (nu alpha). With q size / k for `excess`, it is the flux form, Ra*.

    >>> print(f"{rayleigh(45, 0.04, 1 / 323, 1.91e-5, 2.47e-5):.0f}")
    185408
    """
    return GRAVITY * expansion * excess * size**3 / (kinematic_viscosity * diffusivity)


def plate_nusselt(rayleigh: Real, prandtl: Real) -> Real:
    """Mean Nu of an isothermal vertical plate: (0.825 + 0.387 Ra^1/6 / (1 + (0.492 / Pr)^9/16)^8/27)^2.

    Source: S. W. Churchill and H. H. S. Chu, Correlating equations for laminar and turbulent free
    convection from a vertical plate, Int. J. Heat Mass Transfer 18 (1975) 1323-1329.

    Both are on its length. Valid for Ra 0.1 to 1e12. Walker and Mclean's example:

    >>> print(f"{plate_nusselt(174597, 0.77328):.2f}")
    10.66
    """
    CHURCHILL_CHU.warn(rayleigh)
    return (0.825 + 0.387 * rayleigh ** (1 / 6) / (1 + (0.492 / prandtl) ** (9 / 16)) ** (8 / 27)) ** 2


def level_nusselt(rayleigh: Real, facing_up: bool) -> Real:
    """Mean Nu of a hot, level plate. Both are on its area over its perimeter.

    Source: F. P. Incropera and others, Fundamentals of Heat and Mass Transfer, 7th edition, section 9.6.2.

    Facing up it is 0.54 Ra^1/4 from Ra 1e4, or 0.15 Ra^1/3 once that is more; facing down, 0.52 Ra^1/5.
    """
    return (
        np.maximum(0.54 * rayleigh**0.25, 0.15 * rayleigh ** (1 / 3)) if facing_up else 0.52 * rayleigh**0.2
    )


def channel_nusselt(rayleigh: Real, gap: Real, length: Real, walls: Walls = "symmetric-isothermal") -> Real:
    """Nu on the gap and the ambient temperature, between vertical plates.

    Source: A. Bar-Cohen and W. M. Rohsenow, Thermally optimum spacing of vertical, natural convection
    cooled, parallel plates, J. Heat Transfer 106 (1984) 116-123.

    With x = Ra gap / length:
    isothermal walls: (C1 / x^2 + C2 / x^1/2)^-1/2, the mean over the heated walls; valid for x 0.1 to 1e5.
    isoflux walls: (C1 / x + C2 / x^2/5)^-1/2, with Ra* for Ra, at the top, where the wall is hottest.
    Walker and Mclean's example:

    >>> print(f"{channel_nusselt(62.0, 0.01 / 3, 0.04):.3f}")
    0.209
    """
    c1, c2, _, _ = _channel(walls)
    x = rayleigh * gap / length
    if "isoflux" in walls:
        return (c1 / x + c2 / x**0.4) ** -0.5
    ELENBAAS.warn(x)
    return (c1 / x**2 + c2 / x**0.5) ** -0.5


def channel_nusselt_at_excess(rayleigh: Real, gap: Real, length: Real, walls: Walls) -> Real:
    """`channel_nusselt` when the hottest wall temperature is known, and so Ra but not Ra* = Ra Nu."""
    if "isoflux" not in walls:
        return channel_nusselt(rayleigh, gap, length, walls)
    nusselt: Real = 1.0
    for _ in range(45):  # each pass at least halves the error in log Nu
        nusselt = channel_nusselt(rayleigh * nusselt, gap, length, walls)
    return nusselt


def optimum_gap(rayleigh: Real, length: Real, walls: Walls = "symmetric-isothermal") -> Real:
    """The gap at which thin fins on a given width shed most heat: C L Ra^-1/4, or C L Ra*^-1/5 if isoflux.

    Source: A. Bar-Cohen and W. M. Rohsenow, Thermally optimum spacing of vertical, natural convection
    cooled, parallel plates, J. Heat Transfer 106 (1984) 116-123.

    Ra is on the length. Valid for Ra < 1e9. For Walker and Mclean's sink:

    >>> print(f"{1e3 * optimum_gap(107152, 0.04):.1f} mm")
    6.0 mm
    """
    if "isoflux" in walls:
        return _channel(walls).optimum * length * rayleigh**-0.2
    LAMINAR_PLUME.warn(rayleigh)
    return _channel(walls).optimum * length * rayleigh**-0.25


def maximum_gap(rayleigh: Real, length: Real, walls: Walls = "symmetric-isothermal") -> Real:
    """The gap beyond which each plate is as good as alone. Arguments and source as for `optimum_gap`."""
    return _channel(walls).maximum * optimum_gap(rayleigh, length, walls)


def array_limits(rayleigh: Real, gap: Real, length: Real) -> tuple[Real, Real]:
    """Heat of an array of thin vertical fins over k (T_wall - T_fluid) (width x fin height) / length.

    Source: S. M. Ali and H. Srivastava, Study and Analysis of Micro Fins (undated).

    The small-gap limit is Ra (gap / L)^2 / 12, and the large-gap limit 1.034 Ra^1/4 L / gap; Ra is on the
    length. Valid for Ra < 1e9.
    """
    LAMINAR_PLUME.warn(rayleigh)
    return rayleigh * (gap / length) ** 2 / 12, 1.034 * rayleigh**0.25 * length / gap


def crossing_gap(rayleigh: Real, length: Real) -> Real:
    """Ali and Srivastava's optimum, 2.3 L Ra^-1/4, where the two `array_limits` cross.

    Source: S. M. Ali and H. Srivastava, Study and Analysis of Micro Fins (undated).

    >>> print(f"{1e3 * crossing_gap(107152, 0.04):.1f} mm")
    5.1 mm
    """
    LAMINAR_PLUME.warn(rayleigh)
    gap: Real = 2.3 * length * np.power(rayleigh, -0.25)
    return gap
