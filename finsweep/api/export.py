"""One design of a study, as STEP and STL."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..design import Design
from ..design.identity import case_id
from ..design.shapes import Part
from ..errors import InputError
from ..mesh.cad import export
from ..optimize.cfd.journal import recommendation
from ..results.folder import Folder
from ..results.manifest import Manifest, Row
from ..study import Case, Study


@dataclass(frozen=True)
class Export:
    """What `export_design` wrote."""

    files: list[Path]
    part: Part  # its `length`, `width`, `height`, `volume` and `mass`, in SI
    chosen: str  # which design that is, in words


def export_design(study: Study, files: Sequence[str | Path] = (), *, case: int | str | None = None) -> Export:
    """Write the whole heat sink in millimetres, to .step and .stl `files`, or as both in results/<name>.

    `case` is a case's id, or its number in the report. Without it the design is the confirmed optimum, or
    the study's only one. Raises InputError if that leaves no design, or one that can't be built.
    """
    design, chosen = _numbered(study, str(case)) if case is not None else _default(study)
    stem = Folder.of(study.name).path / "export" / case_id(design)
    paths = [Path(file) for file in files or (f"{stem}.step", f"{stem}.stl")]
    return Export(paths, export(design, paths), chosen)


def _default(study: Study) -> tuple[Design, str]:
    fans = {case.design.flow.fan for case in study.cases}
    found = recommendation(Folder.of(study.name).path, study.resolved, fans)
    if found and found["feasible"]:
        return Design.from_dict(found["design"]), "The confirmed optimum"
    if len(study.cases) > 1:
        raise InputError(
            f"{study.name} has {len(study.cases):,} designs. Choose one with --case NUMBER, or with "
            f"--set for {', '.join(study.swept)}."
        )
    return study.cases[0].design, "The study's design"


def _numbered(study: Study, wanted: str) -> tuple[Design, str]:
    """Numbers are those of the last run's report, unless overrides or the lack of a run say otherwise."""
    folder, wanted = Folder.of(study.name), wanted.strip().lstrip("#")
    was_run = folder.manifest.is_file() and not study.fixed
    cases: Sequence[Row | Case] = Manifest.load(folder.path).rows if was_run else study.cases
    for number, case in enumerate(cases, 1):
        if wanted == (str(number) if wanted.isdigit() else case.id):
            return case.design, f"Case {number}"
    where = f"the last run in {folder.path}" if was_run else study.name
    raise InputError(f"--case {wanted}: {where} has no such case. Give an id, or 1 to {len(cases):,}.")
