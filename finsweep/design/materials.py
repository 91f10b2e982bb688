"""Named solids, near 300 K. They carry no price: that is the user's to give, as `solid.price`."""

import difflib
import re

from ..errors import InputError
from .records import Solid

MATERIALS = {
    # Incropera and DeWitt, Fundamentals of Heat and Mass Transfer, 6th edition, Table A.1.
    "aluminium": Solid(237.0, 2702.0),  # pure
    "aluminium-2024": Solid(177.0, 2770.0),
    "aluminium-195": Solid(168.0, 2790.0),  # cast
    "copper": Solid(401.0, 8933.0),
    "brass": Solid(110.0, 8530.0),  # 70 % copper, 30 % zinc
    "magnesium": Solid(156.0, 1740.0),
    "silicon": Solid(148.0, 2330.0),
    "silver": Solid(429.0, 10500.0),
    "steel": Solid(60.5, 7854.0),  # plain carbon
    "stainless-304": Solid(14.9, 7900.0),
    "stainless-316": Solid(13.4, 8238.0),
    "titanium": Solid(21.9, 4500.0),
    # Suppliers' typical values, for the usual tempers of machined and extruded sinks.
    "aluminium-6061": Solid(167.0, 2700.0),  # T6
    "aluminium-6063": Solid(209.0, 2700.0),  # T5
    "aluminium-6063-t6": Solid(200.0, 2700.0),
}
_ALIASES = {
    "aluminium-6061-t6": "aluminium-6061",
    "aluminium-6063-t5": "aluminium-6063",
    "aluminium-2024-t6": "aluminium-2024",
    "cu": "copper",
    "si": "silicon",
    "stainless-steel-304": "stainless-304",
    "stainless-steel-316": "stainless-316",
}


def material_name(text: str) -> str:
    """The name in MATERIALS for a spelling such as `Aluminum 6061` or `Al6061-T6`."""
    name = re.sub(r"[\s_-]+", "-", text.strip().lower())
    name = re.sub(r"^(aluminium|aluminum|al)(-?(?=\d)|$)", "aluminium-", name).rstrip("-")
    name = _ALIASES.get(name, name)
    if name in MATERIALS:
        return name
    near = difflib.get_close_matches(name, MATERIALS, n=1)
    raise InputError(
        "unknown material. "
        + (f"Did you mean {near[0]}? " if near else "")
        + f"Name one of {', '.join(MATERIALS)}; or give solid.conductivity."
    )
