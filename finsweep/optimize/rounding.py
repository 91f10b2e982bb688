"""Round values of a key: those that go on a drawing, or on a slider."""

import math

from ..study.schema import is_whole


def round_step(key: str, low: float, high: float, steps: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that fits the range at least `steps` times."""
    most = (high - low) / steps * (1 + 1e-9)
    power = 10.0 ** math.floor(math.log10(most))
    step = power * max(digit for digit in (1, 2, 5) if digit == 1 or digit * power <= most)
    return max(1, round(step)) if is_whole(key) else step


def round_values(key: str, low: float, high: float, steps: float) -> list[float]:
    """The multiples of `round_step` within the range, and its ends."""
    step = round_step(key, low, high, steps)
    inner = (n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1))
    values = sorted({float(f"{value:.12g}") for value in (low, *inner, high)})
    return [round(value) for value in values] if is_whole(key) else values
