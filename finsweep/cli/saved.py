"""Finding the results that `status`, `report` and `clean` are asked about."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from ..results.folder import Folder
from ..results.manifest import Manifest
from .output import warn

if TYPE_CHECKING:
    from ..study import Study

StudyOrFolder = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, a study's name, or a results folder.")
]


def find_results(source: str, overrides: list[str] | None) -> tuple[Folder, "Study | None"]:
    from ..study import load_study, study_path

    if Folder(Path(source)).manifest.is_file():
        return Folder(Path(source)), None
    try:
        study_path(source)
    except InputError:
        if Folder.of(source).manifest.is_file():
            return Folder.of(source), None
        raise
    study = load_study(source, overrides or ())
    warn_if_changed(study)
    return Folder.of(study.name), study


def warn_if_changed(study: "Study") -> None:
    folder = Folder.of(study.name)
    if (
        folder.manifest.is_file()
        and json.loads(json.dumps(study.resolved)) != Manifest.load(folder.path).study
    ):
        warn(f"This is about the last run in {folder.path}, which differs from {study.path} as it is now.")
