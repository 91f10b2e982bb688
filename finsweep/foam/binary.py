"""OpenFOAM's binary lists, from numpy.

Meshes and start fields go this way because gmshToFoam, splitMeshRegions and mapFields together would
cost more than a warm-started solve.
"""

from collections.abc import Mapping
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


def field_file(
    name: str,
    dimensions: str,
    internal: Any,
    patches: Mapping[str, tuple[str, Any]],
    *,
    on_faces: bool = False,
) -> bytes:
    """A field without boundary conditions of its own. Each patch has its type in the mesh, and its values.

    Values that are None are zero.
    """
    vector = any(np.ndim(values) == 2 for values in (internal, *(values for _, values in patches.values())))

    def entry(values: Any) -> str:
        return f"uniform {'(0 0 0)' if vector else 0}" if values is None else as_field(values)

    text = f"dimensions [{dimensions} 0 0 0];\n{'oriented oriented;' * on_faces}\n"
    text += f"internalField {entry(internal)};\nboundaryField\n{{\n"
    for patch, (kind, values) in patches.items():
        condition = kind if kind in ("cyclic", "symmetryPlane") else "calculated"
        text += f"{patch} {{ type {condition}; value {entry(values)}; }}\n"
    kind = f"{'surface' if on_faces else 'vol'}{'Vector' if vector else 'Scalar'}Field"
    return header(kind, name) + f"{text}}}\n".encode("latin-1")
