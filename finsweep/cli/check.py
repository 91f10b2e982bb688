"""`finsweep check`: is this study sound, and what will it cost?"""

from typing import Annotated

import typer

from ..runner.launch import available_cores
from .options import AsJson, SetOption, StudyName
from .output import say, show, show_account, warn

_HEADINGS = {"cpu_seconds": "CPU seconds", "memory_mb": "Memory, MB", "finished": "Finished"}


def command(
    source: StudyName,
    cores: Annotated[
        int | None, typer.Option("--cores", "-c", min=1, help="For the run time.", show_default="all")
    ] = None,
    overrides: SetOption = None,
    as_json: AsJson = False,
) -> None:
    """Validate a study: its cases, their cells and run time, how its tables were read, and OpenFOAM."""
    from ..api.check import check_openfoam, check_study
    from ..study import load_study

    study, cores = load_study(source, overrides or ()), cores or available_cores()
    found = check_study(study, cores=cores)
    table = found.cases
    if as_json:
        show(table, as_json=True)
    elif found.obstacle:
        designs = f"{len(table):,} design{'s' * (len(table) > 1)}"
        say(f"{study.name} is valid for `finsweep estimate`, with {designs}.")
    else:
        shown = [*(study.swept or ["case"]), "turbulence", "cells", *_HEADINGS.values()]
        show(table.rename(columns=_HEADINGS), columns=shown, title=study.name)
        summary = f"{table['case'][~table['finished']].nunique()} of {table['case'].nunique()} cases to solve"
        summary += f", counting {found.baselines} for the baseline" if found.baselines else ""
        time = f": roughly {_duration(found.seconds)} on {cores} core{'s' * (cores > 1)}"
        say(f"{summary}{time if found.seconds else ''}.")
    for key, account in () if as_json else study.tables():
        show_account(key, account)
    for warning in found.warnings:
        warn(warning)
    if found.obstacle:
        warn(f"`finsweep run` can't solve it: {found.obstacle}")
    else:
        (warn if as_json else say)(check_openfoam(study))


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.0f} {unit}"
    return "a minute"
