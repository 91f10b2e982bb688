"""The case's templates. Only numbers and words of finsweep's own go into them, never a user's text."""

from functools import cache
from importlib.resources import files
from pathlib import PurePosixPath
from typing import Any

import jinja2


@cache
def _environment(overlays: tuple[str, ...]) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(
            [str(files("finsweep.templates") / "case" / part) for part in (*overlays, "common")]
        ),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


@cache
def names(folder: str, overlays: tuple[str, ...], *, alone: bool = False) -> list[str]:
    """The files of one of a case's folders. Those of an overlay add to the ones below it, or replace them."""
    listed = (name for name in _environment(overlays).list_templates() if name.startswith(f"{folder}/"))
    top = files("finsweep.templates") / "case" / overlays[0]
    return [name for name in listed if not alone or (top / name).is_file()]


def render(name: str, overlays: tuple[str, ...] = (), **values: Any) -> bytes:
    """The file with its FoamFile header. Latin-1 carries binary lists through unchanged."""
    path = PurePosixPath(name)
    kinds = {"U": "volVectorField", "boundary": "polyBoundaryMesh"}
    kinds |= {"g": "uniformDimensionedVectorField", "hRef": "uniformDimensionedScalarField"}
    kind = kinds.get(path.name, "volScalarField" if path.parts[0] == "0" else "dictionary")
    form = 'binary; arch "LSB;label=32;scalar=64"' if values.get("warm") and path.parts[0] == "0" else "ascii"
    head = f"FoamFile {{ version 2.0; format {form}; class {kind}; object {path.name}; }}\n\n"
    return (head + _environment(overlays).get_template(name).render(**values)).encode("latin-1")
