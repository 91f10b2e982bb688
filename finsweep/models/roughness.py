"""The area that micro-roughness adds to a surface."""

import numpy as np

from .ranges import Range, Real

ROUGHNESS = Range("Ali and Srivastava's fit", "Ra / Sm", 0, 1.15)


def roughness_area_gain(ratio: Real) -> Real:
    """True area over flat area of Gaussian bumps: 0.23 x^4 - 0.89 x^3 + 1.4 x^2 + 0.08 x + 1, x = Ra / Sm.

    Source: S. M. Ali and H. Srivastava, Study and Analysis of Micro Fins (undated).

    Ra is the bumps' height and Sm their spacing. The source gives no range; 1.15 is the largest x it quotes.
    Heat rises with area only if h stays the same.

    >>> print(f"{roughness_area_gain(1.15):.2f}")
    1.99
    """
    ROUGHNESS.warn(ratio)
    gain: Real = np.polyval((0.23, -0.89, 1.4, 0.08, 1), ratio)
    return gain
