"""Sources on the faces of the underside."""

from collections.abc import Sequence

import numpy as np

from ..design import Source
from ..foam.region import Patch
from ..mesh.grading import Floats


def covered(source: Source, underside: Patch) -> Floats:
    """The area of each face that lies over the source. The faces are rectangles along x and y."""
    centre, half = np.array([source.x, source.y]), np.array([source.length, source.width]) / 2
    low, high = underside.bounds[..., :2]
    return np.asarray(
        np.clip(np.minimum(high, centre + half) - np.maximum(low, centre - half), 0, None).prod(axis=1)
    )


def source_flux(sources: Sequence[Source], underside: Patch) -> Floats:
    """Into each face, in W/m2. It sums to the sources' exact power on any mesh."""
    return np.asarray(
        sum(source.power / source.area * covered(source, underside) for source in sources) / underside.area
    )
