"""A study's results folder: its progress, its table, its report, and the cases that it no longer needs."""

import shutil
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from ..results.folder import Folder
from ..results.manifest import Manifest
from ..runner.locks import is_held, locked
from ..runner.prepare import remove_case, unfinished
from ..runner.sharing import unneeded
from ..runner.state import case_state
from ..study import Study

Source = Study | str | Path  # a study, or the path of a results folder


def _folder(source: Source) -> Folder:
    return Folder.of(source.name) if isinstance(source, Study) else Folder(Path(source))


def study_status(source: Source) -> pd.DataFrame:
    """Each case of the last run, or of a study that has had none: its keys and the fields of `CaseState`.

    It is safe to call while a run is going on.
    """
    folder = _folder(source)
    unstarted = isinstance(source, Study) and not folder.manifest.exists()
    manifest = Manifest.of(source) if unstarted and isinstance(source, Study) else Manifest.load(folder.path)
    running = is_held(folder.lock)
    return pd.DataFrame(
        {"case": row.id} | row.keys | asdict(case_state(folder, row.id, row.design, running=running))
        for row in (*manifest.rows, *manifest.baselines)
    ).astype({"iteration": "Int64", "heat_rate": float, "pressure_drop": float})


def read_results(source: Source) -> pd.DataFrame:
    """The last run's table in SI, as far as it is solved. Raises InputError if there has been no run."""
    from ..results.table import build_table

    return build_table(_folder(source).path)


def write_report(source: Source) -> Path:
    """Write results.csv and report.html from the cases finished so far, and return the report's path."""
    from ..postprocess.report.page import write_report as write_page
    from ..results.table import write_table

    folder = _folder(source)
    cases = Manifest.load(folder.path).designs
    while True:
        left = unfinished(folder, cases)
        write_table(folder.path)
        write_page(folder.path)
        # If a run ended meanwhile, this partial report may have replaced its complete one.
        if not left or unfinished(folder, cases):
            return folder.report


def clean_results(
    source: Source, *, dry_run: bool = False, among: Collection[Path] | None = None
) -> list[Path]:
    """Delete the cases that are not in the study, its last run or its search, and return their folders.

    `among` limits that to the folders that a dry run listed. Raises InputError while a run holds the study.
    """
    folder = _folder(source)
    in_study = set(Manifest.of(source).designs) if isinstance(source, Study) else set()
    unused = _unused(folder, in_study)
    if unused and not dry_run:
        with locked(folder):
            unused = [
                case for case in _unused(folder, in_study) if among is None or folder.case(case) in among
            ]
            for case in unused:
                remove_case(folder, case)
            in_use = Manifest.load(folder.path).designs | (
                Manifest.of(source).designs if isinstance(source, Study) else {}
            )
            for path in unneeded(folder, in_use):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    return [folder.case(case) for case in unused]


def _unused(folder: Folder, in_study: set[str]) -> list[str]:
    kept = in_study | set(Manifest.load(folder.path).designs)
    optimum = folder.path / "optimum.json"
    searched = optimum.read_text(encoding="utf-8") if optimum.exists() else ""
    # Only what a run made: a user's own copy of a case has no digest at the end of its name.
    made = folder.path.glob("cases/t*-" + "[0-9a-f]" * 10)
    return sorted(path.name for path in made if path.name not in kept and path.name not in searched)
