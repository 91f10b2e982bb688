"""Under-relaxation of the SIMPLE loop."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Relaxation:
    """Relaxation factors, and whether to use the tuned linear solvers."""

    pressure: float
    velocity: float
    enthalpy: float
    turbulence: float
    tuned: bool = True
    clipped: bool = False  # bounds the temperature, so only for a run that gives a start


PLAIN = Relaxation(pressure=0.3, velocity=0.7, enthalpy=0.9, turbulence=0.7, tuned=False)
STEADY = Relaxation(pressure=0.2, velocity=0.7, enthalpy=1.0, turbulence=0.9)
# For an oscillation that outlasts those, and may be the iteration's rather than the flow's.
CALM = Relaxation(pressure=0.3, velocity=0.5, enthalpy=1.0, turbulence=0.9)
SAFE = Relaxation(pressure=0.2, velocity=0.5, enthalpy=0.99, turbulence=0.7)
