"""`rom.json`: a results folder's model, fitted again whenever its cases have changed."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...errors import InputError, TooFewCases
from ...results.estimate import key_values
from ...results.folder import Folder
from ...results.manifest import FILE as MANIFEST
from ...results.manifest import Manifest
from ...results.table import build_table
from ...study.checks import require_physics
from ...study.schema import KEYS
from ...system.files import read_json, write_json
from .inputs import Space
from .model import Surrogate, distinct, fit, least_cases, solved_rows
from .ratios import EXACT, Ratios

if TYPE_CHECKING:
    from ...study import Study

FILE = "rom.json"
FORMAT = 2  # raise it too when the same cases would be fitted differently
_AT_ONCE = 10_000


def surrogate_of(folder: Path) -> Surrogate:
    path = Path(folder) / FILE
    if path.is_file() and not path.with_name(MANIFEST).exists():
        if found := _stored(path, None):
            return found
        raise InputError(f"{path} is damaged, or from another version. Use `finsweep run` to make it again.")
    manifest = Manifest.load(folder)
    every = [row.design for row in (*manifest.rows, *manifest.baselines)]
    designs, table = solved_rows(every, build_table(folder, baselines=True))
    space = Space.of([*manifest.swept, *manifest.study.get("baseline", ())], designs or every)
    converged = (table["status"] == "converged").to_numpy()
    count = len(distinct(space.encode(designs)[converged])) if designs else 0
    if count < least_cases(space):
        raise TooFewCases(
            f"A surrogate of {manifest.name} needs at least {least_cases(space)} converged cases "
            f"with different flows, and there {'is' if count == 1 else 'are'} only {count}. Solve more with "
            "`sweep:` or `sample:`, or use `finsweep estimate`."
        )
    # The ratios, not the cases' names, so that a change in the analytic model is noticed as well.
    evidence = [space.encode(designs), *Ratios(designs).ratios(table).values(), converged]
    text = json.dumps([asdict(space), *(np.round(part * 1.0, 8).tolist() for part in evidence)])
    digest = hashlib.sha256(text.encode()).hexdigest()[:16]
    if found := _stored(path, digest):
        return found
    model = fit(space, designs, table, retune=True)
    with suppress(OSError):  # someone else's results can still be asked
        write_json(path, {"format": FORMAT, "fitted_to": digest, **model.to_dict()})
    return model


def _stored(path: Path, digest: str | None) -> Surrogate | None:
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        data = read_json(path)
        if data["format"] <= FORMAT and digest in (None, data["fitted_to"]):
            return Surrogate.from_dict(data)
    return None


def predict(study: "Study", results: str | Path | None = None) -> pd.DataFrame:
    """One row per design of the study, in SI, from the model fitted to the CFD in `results/<name>`.

    Name other designs by overriding keys: `predict(load_study("sink.yaml", {"fins.gap": "3 mm"}))`.
    Each uncertain figure has a `_std`. `extrapolated` and `prediction_note` say when not to trust a row.
    Too few converged cases raise InputError. OpenFOAM is not needed.
    """
    return predict_with(surrogate_for(study, results), study)


def surrogate_for(study: "Study", results: str | Path | None) -> Surrogate:
    for case in study.cases:
        require_physics(case.design)
    model = surrogate_of(Path(results) if results else Folder.of(study.name).path)
    still = model.space.constant.get("flow.natural")
    if still is not None and any(case.design.flow.natural != still for case in study.cases):
        solved, asked = ("still air", "forced flow") if still else ("forced flow", "still air")
        raise InputError(
            f"{study.path}: every solved case is in {solved}, which says nothing of {asked}. "
            "`finsweep estimate` answers at once, and `finsweep run` by CFD"
        )
    return model


def named_keys(study: "Study") -> list[str]:
    """The keys that tell which design a row is: swept, varied, or set by an override."""
    overridden = (
        key for key in (*KEYS, *sorted(study.fixed)) if key in study.fixed and key in study.settings
    )
    return list(dict.fromkeys([*study.swept, *(study.optimize.vary if study.optimize else ()), *overridden]))


def predict_with(model: Surrogate, study: "Study") -> pd.DataFrame:
    parts = []
    for start in range(0, len(study.cases), _AT_ONCE):
        cases = study.cases[start : start + _AT_ONCE]
        keys = {
            key: [study.settings.get(key) if value is None else value for value in key_values(cases, key)]
            for key in named_keys(study)
        }
        # Without `baseline:` it would be the first case, which changes with each override.
        baselines = [study.baseline_of(case).design for case in cases] if study.baseline else []
        figures = model.table([case.design for case in cases], baselines)
        parts.append(pd.concat([pd.DataFrame(keys), figures], axis=1))
    table = pd.concat(parts, ignore_index=True)
    return table.drop(columns=[name for name in EXACT if table[name].isna().all()])
