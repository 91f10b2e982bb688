"""Pressure loss in the channels of a heat sink. f is Fanning's; f and Re are on the hydraulic diameter."""

import numpy as np

from .forced import LAMINAR, turbulent_friction
from .ranges import Real, smooth_maximum, smoothstep

# Shah's constants for developing flow in rectangular ducts, and the developed profile's momentum flux
# over a flat one's, by aspect ratio.
_ASPECTS = (0.0, 0.2, 0.5, 1.0)
_ENTRANCE_DEFECT = (0.674, 0.931, 1.28, 1.43)
_SHAH_C = (2.9e-5, 7.6e-5, 2.1e-4, 2.9e-4)
_MOMENTUM_FLUX = (1.2, 1.27, 1.35, 1.38)
TURBULENT_FROM = 1e4


def developed_friction(aspect: Real) -> Real:
    """f Re of fully developed laminar flow in a rectangular duct; `aspect` is short side / long side.

    Source: R. K. Shah and A. L. London, Laminar Flow Forced Convection in Ducts, Academic Press, 1978.

    A polynomial fit. A square duct's exact value is 14.227:

    >>> print(f"{developed_friction(1.0):.2f}")
    14.23
    """
    product: Real = 24 * np.polyval((-0.2537, 0.9564, -1.7012, 1.9467, -1.3553, 1), aspect)
    return product


def apparent_friction(x_plus: Real, aspect: Real = 0.0) -> Real:
    """Apparent f Re of laminar flow from a flat inlet profile to x+ = L / (Dh Re).

    Source: R. K. Shah, A correlation for laminar hydrodynamic entry length solutions for circular and
    noncircular ducts, J. Fluids Eng. 100 (1978) 177-179.

    f Re = 3.44 / sqrt(x+) + (developed f Re + K / (4 x+) - 3.44 / sqrt(x+)) / (1 + C / x+^2). It counts wall
    shear and the momentum that the profile gains. Valid for Re < 2300.

    >>> print(f"{apparent_friction(0.1):.2f}")
    25.64
    """
    short = 3.44 / x_plus**0.5
    long = developed_friction(aspect) + np.interp(aspect, _ASPECTS, _ENTRANCE_DEFECT) / (4 * x_plus)
    product: Real = short + (long - short) / (1 + np.interp(aspect, _ASPECTS, _SHAH_C) / x_plus**2)
    return product


def entry_loss(sigma: Real) -> Real:
    return 0.4 * (1 - sigma**2)


def entry_exit_loss(sigma: Real) -> Real:
    """Kc + Ke = 0.4 (1 - sigma^2) + (1 - sigma)^2 for flat profiles, on the dynamic pressure between fins.

    Source: W. M. Kays and A. L. London, Compact Heat Exchangers, 3rd ed., McGraw-Hill, 1984.

    `sigma` is free area / frontal area. Kc is the usual fit to Kays and London's chart at infinite Re, and
    Ke is the Borda-Carnot loss.

    >>> print(f"{entry_exit_loss(0.5):.2f}")
    0.55
    """
    return entry_loss(sigma) + (1 - sigma) ** 2


def turbulent_share(reynolds: Real) -> Real:
    """0 up to Re 2300, rising smoothly in log Re to 1 at 10,000."""
    return smoothstep(np.log(reynolds / LAMINAR.high) / np.log(TURBULENT_FROM / LAMINAR.high))


def through_transition(laminar: Real, turbulent: Real, reynolds: Real) -> Real:
    """Turbulence never lowers a figure: in a short channel the thin laminar layers give more."""
    return laminar + turbulent_share(reynolds) * (smooth_maximum(laminar, turbulent) - laminar)


def channel_loss(reynolds: Real, length_ratio: Real, aspect: Real) -> tuple[Real, Real]:
    """The static pressure that goes to wall shear, and that which goes into the profile's momentum.

    Both are in dynamic pressures, over `length_ratio` = L / Dh. Their sum is 4 f_apparent L / Dh.
    """
    x_plus = length_ratio / reynolds
    # Near the inlet, momentum takes what Shah's 3.44 has over Blasius' 1.328; it ends at the developed value.
    developed = 2 * (np.interp(aspect, _ASPECTS, _MOMENTUM_FLUX) - 1)
    momentum = -developed * np.expm1(-4 * (3.44 - 1.328) * x_plus**0.5 / developed)
    laminar = 4 * apparent_friction(x_plus, aspect) * x_plus - momentum
    turbulent = 4 * turbulent_friction(np.maximum(reynolds, LAMINAR.high)) * length_ratio
    return through_transition(laminar, turbulent, reynolds), momentum
