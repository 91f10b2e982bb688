"""Arguments that several commands share."""

from typing import Annotated

import typer

StudyName = Annotated[str, typer.Argument(metavar="STUDY", help="A study file, or a shipped study's name.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, and take it out of the sweep."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the rows as JSON, in SI.")]
