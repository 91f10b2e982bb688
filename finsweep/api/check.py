"""Is a study sound, and what will it cost?"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..domains import domain_of
from ..errors import InputError
from ..foam import mpi
from ..foam.install import find_openfoam
from ..physics.advice import turbulence_advice, wall_advice
from ..results.folder import Folder
from ..results.manifest import Manifest
from ..runner.launch import available_cores
from ..runner.prepare import require_tools
from ..runner.sharing import leaders
from ..solve import cost
from ..study import Study


@dataclass(frozen=True)
class Check:
    """What `check_study` found."""

    cases: pd.DataFrame  # `case` and the swept keys; for CFD also turbulence, cells, cost and finished
    warnings: list[str]
    obstacle: str = ""  # why CFD can't solve the study; empty if it can
    seconds: float = 0.0  # the rough wall time of what is left to solve
    baselines: int = 0  # how many of the cases lie outside the sweep


def check_study(study: Study, *, cores: int | None = None) -> Check:
    """Accepts every study that `estimate` does, and raises InputError for the others. It writes nothing."""
    cases = study.cases
    try:
        study.require_cfd()
    except InputError as error:
        listed = pd.DataFrame({"case": case.id} | case.keys for case in cases)
        return Check(listed, study.warnings(), str(error).removeprefix(f"{study.path}: "))
    folder, manifest, cores = Folder.of(study.name), Manifest.of(study), cores or available_cores()
    following = leaders(folder, manifest.designs)
    table = pd.DataFrame(
        {
            "case": row.id,
            **row.keys,
            "turbulence": row.design.solver.turbulence,
            "cells": domain_of(row.design).cells,
            "cpu_seconds": round(cost.cpu_seconds(row.design, has_flow=row.id in following)),
            "memory_mb": round(cost.memory_mb(row.design)),
            "finished": not folder.stages_left(row.id),
        }
        for row in (*manifest.rows, *manifest.baselines)
    )
    left = table[~table["finished"]].drop_duplicates("case")
    ranks = [min(cores, manifest.designs[case].solver.ranks) for case in left["case"]]
    seconds = max([left["cpu_seconds"].sum() / cores, *(left["cpu_seconds"] / ranks)])
    return Check(table, cfd_warnings(study), "", float(seconds), len(manifest.baselines))


def check_openfoam(study: Study) -> str:
    """Solve a trial case, on two ranks too if the study uses them, and say what passed.

    Raises InputError, with the remedy, for a missing or faulty OpenFOAM or MPI.
    """
    from ..solve.trial import self_test

    passed = f"OpenFOAM {require_tools(Folder.of(study.name))} is here, and passes its self-test"
    if all(case.design.solver.ranks == 1 for case in study.cases):
        return f"{passed}."
    environment = find_openfoam().environment
    if Path(mpi.launcher(environment)[0]).name == "srun" and "SLURM_JOB_ID" not in environment:
        return f"{passed}. Two ranks were not tried, because srun would queue a job."
    self_test(ranks=2)
    return f"{passed}, on two ranks too."


def cfd_warnings(study: "Study") -> list[str]:
    """What could make the answers wrong without making the study invalid."""
    advice = [
        text for case in study.cases for ask in (wall_advice, turbulence_advice) if (text := ask(case.design))
    ]
    # Advice that differs only in its figures is given once.
    kinds = [re.sub(r"\d[\d,.]*", "", text) for text in advice]
    examples = dict(reversed(list(zip(kinds, advice, strict=True))))
    total = len(study.cases)
    return study.warnings() + [
        examples[kind] if total == 1 else f"{count} of {total} cases: {examples[kind]}"
        for kind, count in Counter(kinds).items()
    ]
