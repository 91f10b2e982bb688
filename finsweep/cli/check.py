"""`finsweep check`: is this study sound, and what will it cost?"""

import re
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from ..runner.folder import Folder
from ..runner.launch import available_cores
from ..runner.prepare import require_tools
from .options import AsJson, Overrides, StudyName
from .output import say, show, warn

if TYPE_CHECKING:
    from ..study import Study

_HEADINGS = {"cpu_seconds": "CPU seconds", "memory_mb": "Memory, MB", "finished": "Finished"}


def command(
    source: StudyName,
    cores: Annotated[
        int | None, typer.Option("--cores", "-c", min=1, help="For the run time.", show_default="all")
    ] = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Validate a study, and list its cases, their cell counts, the rough run time and the OpenFOAM found."""
    import pandas as pd

    from ..foam import cost
    from ..manifest import Manifest
    from ..mesh import cell_count
    from ..study import load_study

    study = load_study(source, overrides or ())
    total = len(study.cases)  # raises for what no command accepts
    try:
        study.require_cfd()
    except InputError as error:
        _check_for_models(study, total, str(error).removeprefix(f"{study.path}: "), as_json=as_json)
        return
    folder, manifest = Folder.of(study.name), Manifest.of(study)
    table = pd.DataFrame(
        {
            "case": row.id,
            **row.keys,
            "cells": cell_count(row.design),
            "cpu_seconds": round(cost.cpu_seconds(row.design)),
            "memory_mb": round(cost.memory_mb(row.design)),
            "finished": not folder.stages_left(row.id),
        }
        for row in (*manifest.rows, *manifest.baselines)
    )
    shown = [*(manifest.swept or ["case"]), "cells", *_HEADINGS.values()]
    show(table if as_json else table.rename(columns=_HEADINGS), as_json, shown, study.name)
    for doubt in doubts(study):
        warn(doubt)
    if not as_json:
        left = table[~table["finished"]].drop_duplicates("case")
        cores = cores or available_cores()
        ranks = [min(cores, manifest.designs[case].solver.ranks) for case in left["case"]]
        longest = max((left["cpu_seconds"] / ranks).tolist(), default=0)
        summary = f"{len(left)} of {len(manifest.designs)} cases to solve"
        if manifest.baselines:
            summary += f", counting {len(manifest.baselines)} for the baseline"
        if len(left):
            time = _duration(max(longest, left["cpu_seconds"].sum() / cores))
            summary += f": roughly {time} on {cores} core{'s' if cores > 1 else ''}"
        say(f"{summary}.")
    version = require_tools(folder)
    parallel = _tried_two_ranks() if any(d.solver.ranks > 1 for d in manifest.designs.values()) else False
    if not as_json:
        say(f"OpenFOAM {version} is here, and passes its self-test{', on two ranks too' * parallel}.")


def _tried_two_ranks() -> bool:
    from ..foam import mpi
    from ..foam.install import find_openfoam
    from ..foam.trial import self_test

    environment = find_openfoam().environment
    if Path(mpi.launcher(environment)[0]).name == "srun" and "SLURM_JOB_ID" not in environment:
        warn("Two ranks were not tried, because srun would queue a job. Run this inside one to try them.")
        return False
    self_test(ranks=2)
    return True


def doubts(study: "Study") -> list[str]:
    """What could make the answers wrong without making the study invalid."""
    from ..foam.advice import turbulence_advice

    advice = [text for case in study.cases if (text := turbulence_advice(case.design))]
    # Advice that differs only in its figures is given once.
    kinds = [re.sub(r"\d[\d,.]*", "", text) for text in advice]
    examples = dict(reversed(list(zip(kinds, advice, strict=True))))
    total = len(study.cases)
    return study.warnings() + [
        examples[kind] if total == 1 else f"{count} of {total} cases: {examples[kind]}"
        for kind, count in Counter(kinds).items()
    ]


def _check_for_models(study: "Study", total: int, obstacle: str, *, as_json: bool) -> None:
    import pandas as pd

    for doubt in study.warnings():
        warn(doubt)
    if as_json:
        show(pd.DataFrame({"case": case.id} | case.keys for case in study.cases), as_json=True)
    else:
        say(f"{study.name} is valid for `finsweep estimate`, with {total:,} design{'s' * (total > 1)}.")
    warn(f"`finsweep run` can't solve it: {obstacle}")


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.0f} {unit}"
    return "a minute"
