"""OpenFOAM's binary lists, from numpy.

Meshes and start fields go this way because gmshToFoam, splitMeshRegions and mapFields together would
cost more than a warm-started solve.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def header(kind: str, name: str, note: str = "") -> bytes:
    entries = f'version 2.0; format binary; arch "LSB;label=32;scalar=64"; class {kind}; object {name};'
    return f'FoamFile\n{{\n    {entries}\n    note "{note}";\n}}\n'.encode()


def as_list(values: NDArray[Any]) -> bytes:
    data = np.ascontiguousarray(values, "<f8" if values.dtype.kind == "f" else "<i4")
    return f"\n{len(data)}\n(".encode() + data.tobytes() + b")\n" if len(data) else b"\n0\n"


def as_field(values: NDArray[np.float64]) -> str:
    """The value of an `internalField` or `value` entry, as Latin-1 text that a template can hold."""
    kind = "vector" if values.ndim == 2 else "scalar"
    return f"nonuniform List<{kind}>" + as_list(values).decode("latin-1")
