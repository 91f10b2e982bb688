"""Fins of uniform section, and arrays of them (Caretto 2007). All values are SI."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from .ranges import Range, Real

Tip = Literal["infinite", "adiabatic", "convecting", "corrected"]
ONE_DIMENSIONAL = Range("one-dimensional fin theory", "the Biot number h t / k", 0, 0.2)


def tip_loaded(reach: Real, load: Real) -> Real:
    """Heat of a fin over that of an infinite one. `reach` is m H, `load` the tip's conductance / (m k A)."""
    tanh: Real = np.tanh(reach)
    return (tanh + load) / (1 + load * tanh)


class FinFigures:
    """What follows from a fin's `conductance`, `h`, convecting `area` and root `section`."""

    def heat_rate(self: Any, excess: Real) -> Any:
        """With the base `excess` kelvin above the fluid."""
        return self.conductance * excess

    @property
    def efficiency(self: Any) -> Any:
        """Against the same fin wholly at its base temperature. For an infinite fin, 1 / (m H)."""
        return self.conductance / (self.h * self.area)

    @property
    def effectiveness(self: Any) -> Any:
        """Against the patch of bare base that the fin stands on."""
        return self.conductance / (self.h * self.section)


@dataclass(frozen=True)
class Fin(FinFigures):
    """A fin of uniform `section` and `perimeter`, `height` from base to tip. Any field may be an array.

    Source: L. Caretto, Heat Transfer with Fins, California State University, Northridge, 2007.

    With m = sqrt(h P / (k A)), heat per kelvin is m k A times 1 (infinite), tanh(m H) (adiabatic),
    tanh(m (H + A / P)) (corrected), or (tanh(m H) + a) / (1 + a tanh(m H)), a = h / (m k) (convecting).
    Valid for h t / k < 0.2. Caretto's pin:

    >>> fin = Fin.pin(diameter=0.004, height=0.05, conductivity=200, h=70, tip="corrected")
    >>> print(f"{fin.heat_rate(30):.3f} W, {fin.effectiveness:.2f}, {fin.efficiency:.3f}")
    1.046 W, 39.64, 0.777
    """

    section: Real
    perimeter: Real
    height: Real
    conductivity: Real
    h: Real
    tip: Tip = "convecting"

    def __post_init__(self) -> None:
        if self.tip not in get_args(Tip):
            raise ValueError(f"tip is {self.tip!r}; use one of {', '.join(get_args(Tip))}")

    @classmethod
    def pin(cls, diameter: Real, height: Real, conductivity: Real, h: Real, tip: Tip = "convecting") -> "Fin":
        ONE_DIMENSIONAL.warn(h * diameter / conductivity)
        return cls(np.pi * diameter**2 / 4, np.pi * diameter, height, conductivity, h, tip)

    @classmethod
    def plate(
        cls, thickness: Real, length: Real, height: Real, conductivity: Real, h: Real, tip: Tip = "convecting"
    ) -> "Fin":
        """`length` runs along the base. The two narrow edges convect too."""
        ONE_DIMENSIONAL.warn(h * thickness / conductivity)
        return cls(thickness * length, 2 * (thickness + length), height, conductivity, h, tip)

    @property
    def m(self) -> Real:
        return (self.h * self.perimeter / (self.conductivity * self.section)) ** 0.5

    @property
    def corrected_height(self) -> Real:
        return self.height + self.section / self.perimeter

    @property
    def area(self) -> Real:
        """The surface that convects."""
        has_tip = self.tip in ("convecting", "corrected")
        return self.perimeter * (self.corrected_height if has_tip else self.height)

    @property
    def _reach(self) -> Real:
        return self.m * (self.corrected_height if self.tip == "corrected" else self.height)

    @property
    def _load(self) -> Real:
        if self.tip == "convecting":
            return self.h / (self.m * self.conductivity)
        # The rest of an infinite fin is itself an infinite fin.
        return 1.0 if self.tip == "infinite" else 0.0

    @property
    def conductance(self) -> Real:
        """Heat rate per kelvin of the base above the fluid."""
        return self.m * self.conductivity * self.section * tip_loaded(self._reach, self._load)

    def profile(self, x: Real) -> Real:
        """(T - T_fluid) / (T_base - T_fluid) at distance `x` from the base."""
        # Decaying exponentials only: cosh overflows on a long fin.
        echo = (1 - self._load) / (1 + self._load)
        outward, back = np.exp(-self.m * x), np.exp(self.m * x - 2 * self._reach)
        ratio: Real = (outward + echo * back) / (1 + echo * np.exp(-2 * self._reach))
        return ratio


def surface_efficiency(fin_efficiency: Real, fin_area: Real, total_area: Real) -> Real:
    """1 - (A_fins / A_total) (1 - fin efficiency). Walker and Mclean's array:

    >>> print(f"{surface_efficiency(0.9734, 0.0112, 0.0124):.3f}")
    0.976
    """
    return 1 - fin_area / total_area * (1 - fin_efficiency)


def overall_effectiveness(fin_effectiveness: Real, footprint: Real, base_area: Real) -> Real:
    """Heat with fins over heat without, at the same h. `footprint` is the base area under all the fins.

    Source: L. Caretto, Heat Transfer with Fins, California State University, Northridge, 2007.

    >>> print(f"{overall_effectiveness(40, 0.25, 1):.2f}")
    10.75
    """
    return 1 + (fin_effectiveness - 1) * footprint / base_area
