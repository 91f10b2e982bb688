"""Under-relaxation of the SIMPLE loop, which is a step in pseudo-time of a / (1 - a)."""

from dataclasses import dataclass, replace

SHORTER = 3.0  # what divides that step each time that a solve diverges, or oscillates without dying out
MOST_CALMED = 2


@dataclass(frozen=True, kw_only=True)
class Relaxation:
    pressure: float
    velocity: float
    turbulence: float
    enthalpy: float = 1.0
    calmed: int = 0  # how often the step has been shortened

    def calmer(self, times: int = 1) -> "Relaxation":
        def shortened(factor: float) -> float:
            return round(factor / (factor + (1 - factor) * SHORTER**times), 4)

        factors = {name: shortened(getattr(self, name)) for name in ("velocity", "turbulence", "enthalpy")}
        return replace(self, **factors, calmed=self.calmed + times)
