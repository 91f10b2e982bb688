"""Heat transfer correlations for forced flow between fins. All values are SI."""

import numpy as np

from .ranges import Range, Real

TEERTSTRA = Range("Teertstra's model", "Re*", 0.1, 100)
LAMINAR = Range("laminar duct flow", "Re on the hydraulic diameter", 0, 2300)
GNIELINSKI = Range("Gnielinski's correlation", "Re on the hydraulic diameter", 2300, 5e6)
GNIELINSKI_PRANDTL = Range("Gnielinski's correlation", "Pr", 0.5, 2000)
_STRIPS = "Manglik and Bergles' correlation"
STRIP_REYNOLDS = Range(_STRIPS, "Re", 120, 1e4)
STRIP_ASPECT = Range(_STRIPS, "gap / height", 0.134, 0.997)
STRIP_THICKNESS = Range(_STRIPS, "thickness / length", 0.012, 0.048)
STRIP_BLOCKAGE = Range(_STRIPS, "thickness / gap", 0.041, 0.121)


def entrance_nusselt(reynolds: Real, prandtl: Real, length_ratio: Real) -> Real:
    """Mean Nu of laminar flow in an isothermal round tube, over `length_ratio` = x / D from its inlet.

    Source: H. D. Baehr and K. Stephan, Heat and Mass Transfer, 2nd ed., Springer, 2006.

    Nu = (3.657 / tanh(2.264 Gz^-1/3 + 1.7 Gz^-2/3) + 0.0499 Gz tanh(1 / Gz)) / tanh(2.432 (Pr / Gz)^1/6),
    Gz = Re Pr D / x, on the log-mean difference. Valid for Re < 2300.

    >>> print(f"{entrance_nusselt(1000, 0.7, 1e6):.2f}")
    3.66
    """
    LAMINAR.warn(reynolds)
    graetz = reynolds * prandtl / length_ratio
    thermal = 3.657 / np.tanh(2.264 * graetz ** (-1 / 3) + 1.7 * graetz ** (-2 / 3))
    thermal = thermal + 0.0499 * graetz * np.tanh(1 / graetz)
    nusselt: Real = thermal / np.tanh(2.432 * (prandtl / graetz) ** (1 / 6))
    return nusselt


def development_length(reynolds: Real, prandtl: Real, diameter: Real) -> Real:
    """The laminar thermal entrance length, 0.05 Re Pr Dh. Valid for Re < 2300.

    Source: A. Dutton, Numerical Analysis of Offset Heatsinks, Washington University in St. Louis, 2022.

    >>> print(f"{development_length(1000, 0.7, 0.006):.2f} m")
    0.21 m
    """
    LAMINAR.warn(reynolds)
    return 0.05 * reynolds * prandtl * diameter


def developing_nusselt(re_star: Real, prandtl: Real, exponent: float = 0.5) -> Real:
    """Teertstra's short-channel limit on the gap: 0.664 Re*^1/2 Pr^1/3 (1 + 3.65 / Re*^1/2)^`exponent`.

    Source: P. Teertstra, M. M. Yovanovich and J. R. Culham, Analytical forced convection modeling of plate
    fin heat sinks, J. Electronics Manufacturing 10 (2000) 253-261.

    Re* = (V b / nu) (b / L). Dutton 2022 prints the exponent as 1; the source has 1/2.

    >>> print(f"{developing_nusselt(100, 0.7):.2f}")
    6.89
    """
    return 0.664 * re_star**0.5 * prandtl ** (1 / 3) * (1 + 3.65 / re_star**0.5) ** exponent


def composite(developed: Real, developing: Real) -> Real:
    """Teertstra's blend of two limits, which follows the smaller."""
    return (developed**-3.0 + developing**-3.0) ** (-1 / 3)


def teertstra_nusselt(re_star: Real, prandtl: Real) -> Real:
    """Mean Nu on the gap and the inlet temperature: ((Re* Pr / 2)^-3 + Nu_developing^-3)^(-1/3).

    Source: P. Teertstra, M. M. Yovanovich and J. R. Culham, Analytical forced convection modeling of plate
    fin heat sinks, J. Electronics Manufacturing 10 (2000) 253-261.

    It includes the warming of the fluid. Valid for 0.1 < Re* < 100.
    In a long channel the fluid leaves at the wall's temperature:

    >>> print(f"{teertstra_nusselt(0.1, 0.7):.4f}")
    0.0350
    """
    TEERTSTRA.warn(re_star)
    return composite(re_star * prandtl / 2, developing_nusselt(re_star, prandtl))


def turbulent_friction(reynolds: Real) -> Real:
    """Fanning f of a smooth duct, (1.58 ln Re - 3.28)^-2. Valid for Re 2300 to 5e6.

    Source: G. K. Filonenko, Hydraulic resistance in pipes, Teploenergetika 1(4) (1954) 40-44.

    >>> print(f"{4 * turbulent_friction(1e5):.4f}")
    0.0180
    """
    GNIELINSKI.warn(reynolds)
    friction: Real = (1.58 * np.log(reynolds) - 3.28) ** -2.0
    return friction


def turbulent_nusselt(reynolds: Real, prandtl: Real, length_ratio: Real = np.inf) -> Real:
    """Mean Nu on Dh and the log-mean difference, in a duct `length_ratio` = L / Dh long.

    Source: V. Gnielinski, New equations for heat and mass transfer in turbulent pipe and channel flow,
    Int. Chem. Eng. 16 (1976) 359-368.

    Nu = (f/2) (Re - 1000) Pr / (1 + 12.7 (f/2)^1/2 (Pr^2/3 - 1)) (1 + (Dh / L)^2/3), with Fanning's f.
    Valid for Re 2300 to 5e6 and Pr 0.5 to 2000.

    >>> print(f"{turbulent_nusselt(1e4, 0.7):.1f}")
    29.8
    """
    GNIELINSKI_PRANDTL.warn(prandtl)
    half = turbulent_friction(reynolds) / 2
    developed = half * (reynolds - 1000) * prandtl / (1 + 12.7 * half**0.5 * (prandtl ** (2 / 3) - 1))
    nusselt: Real = developed * (1 + length_ratio ** (-2 / 3))
    return nusselt


def march(conductance: Real, capacity_rate: Real, rows: Real) -> Real:
    """Heat per kelvin of `rows` like rows in series, each fed with the mixed outflow of the one before.

    `conductance` is one row's, on its own inlet temperature; `capacity_rate` is mass flow times cp.
    Each row closes the same share of the remaining difference, so the rows sum as a geometric series.

    >>> print(f"{march(1.0, 2.0, 2):.2f}")
    1.50
    """
    share = np.minimum(conductance / capacity_rate, 1 - 1e-15)
    total: Real = -capacity_rate * np.expm1(rows * np.log1p(-share))
    return total


def strip_diameter(gap: Real, height: Real, thickness: Real, length: Real) -> Real:
    """Manglik and Bergles' hydraulic diameter: 4 s h l / (2 (s l + h l + t h) + t s)."""
    area = 2 * (gap * length + height * length + thickness * height) + thickness * gap
    return 4 * gap * height * length / area


def manglik_bergles(
    reynolds: Real, gap: Real, height: Real, thickness: Real, length: Real
) -> tuple[Real, Real]:
    """Colburn j and Fanning f of offset strip fins between two plates `height` apart.

    Source: R. M. Manglik and A. E. Bergles, Heat transfer and pressure drop correlations for the
    rectangular offset strip fin compact heat exchanger, Exp. Thermal and Fluid Science 10 (1995) 171-180.

    Re is on `strip_diameter`. Valid for Re 120 to 10,000, gap / height 0.134 to 0.997, thickness / length
    0.012 to 0.048 and thickness / gap 0.041 to 0.121; often 20 % from measurements.
    Kays and London measured j 0.0109 and f 0.0438 for this surface (lengths in any one unit):

    >>> print("j {:.3f}, f {:.2f}".format(*manglik_bergles(1000, 0.0841, 0.244, 0.006, 0.25)))
    j 0.013, f 0.05
    """
    a, d, g = gap / height, thickness / length, thickness / gap
    STRIP_REYNOLDS.warn(reynolds)
    STRIP_ASPECT.warn(a)
    STRIP_THICKNESS.warn(d)
    STRIP_BLOCKAGE.warn(g)
    j = 0.6522 * reynolds**-0.5403 * a**-0.1541 * d**0.1499 * g**-0.0678
    f = 9.6243 * reynolds**-0.7422 * a**-0.1856 * d**0.3053 * g**-0.2659
    return (
        j * (1 + 5.269e-5 * reynolds**1.340 * a**0.504 * d**0.456 * g**-1.055) ** 0.1,
        f * (1 + 7.669e-8 * reynolds**4.429 * a**0.920 * d**3.767 * g**0.236) ** 0.1,
    )
