"""`finsweep export`: one design of a study, as STEP and STL."""

from pathlib import Path
from typing import Annotated

import typer

from .options import SetOption, StudyName


def command(
    source: StudyName,
    case: Annotated[
        str | None, typer.Option(metavar="NUMBER|ID", help="A case, by its number in the report or its id.")
    ] = None,
    overrides: SetOption = None,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .step or .stl file.",
            show_default="both, in results/NAME",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the files, size and mass, in SI.")] = False,
) -> None:
    """Write a heat sink as STEP and STL, in mm. By default: the confirmed optimum, or the one design."""
    from ..api.export import export_design
    from ..study import load_study
    from .output import print_json, say
    from .saved import warn_if_changed

    study = load_study(source, overrides or ())
    if case and not study.fixed:
        warn_if_changed(study)
    made = export_design(study, output or (), case=case or None)
    if as_json:
        sizes = {name: getattr(made.part, name) for name in ("length", "width", "height", "volume", "mass")}
        print_json({"files": list(map(str, made.files)), "fins": len(made.part.places), **sizes})
    else:
        say("\n".join([f"{made.chosen}: {made.part.describe()}", *(f"Wrote {path}" for path in made.files)]))
