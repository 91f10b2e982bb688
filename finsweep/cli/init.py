"""`finsweep init`: a shipped study to start from."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..system.files import write_whole
from .output import say
from .schema import schema_text

_SCHEMA = "finsweep.schema.json"
_MODELINE = f"# yaml-language-server: $schema={_SCHEMA}\n".encode()


def command(
    name: Annotated[str | None, typer.Argument(help="A shipped study. Without it, they are listed.")] = None,
) -> None:
    """Copy a shipped study into this folder as NAME.yaml, with its tables and a schema for your editor."""
    from ..study import shipped_studies

    shipped = shipped_studies()
    if name is None:
        width = max(map(len, shipped))
        for known, path in shipped.items():
            say(f"{known:{width}}  {_summary(path)}")
        return
    if (name := name.lower()) not in shipped:
        raise InputError(f"{name}: no shipped study has this name. They are {', '.join(shipped)}.")
    study = shipped[name]
    text = study.read_text(encoding="utf-8")
    tables = [path for path in sorted(study.parent.glob("*.csv")) if path.name in text]
    copies = {Path(f"{name}.yaml"): _MODELINE + study.read_bytes()}
    copies |= {Path(path.name): path.read_bytes() for path in tables}
    for copy, content in copies.items():
        if copy.exists() and copy.read_bytes() not in (content, content.removeprefix(_MODELINE)):
            raise InputError(f"{copy} is already here, with other content. Move it, or use another folder.")
    copies[Path(_SCHEMA)] = schema_text().encode()  # always renewed, since it follows the release
    for copy, content in copies.items():
        write_whole(copy, content)
    say(f"Wrote {', '.join(map(str, copies))}. Edit the study, then: finsweep check {name}.yaml")


def _summary(study: Path) -> str:
    """The first sentence of the comment that opens the file."""
    lines = takewhile(lambda line: line.startswith("#"), study.read_text(encoding="utf-8").splitlines())
    return re.split(r"(?<=[.?])\s", " ".join(line.lstrip("# ") for line in lines))[0]
