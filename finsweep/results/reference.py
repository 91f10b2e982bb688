"""Results beside the measurements that a study names in `reference:`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..models.estimate import estimate_designs
from ..study.columns import COLUMNS
from ..study.records import key_value
from .manifest import Manifest, Row

REYNOLDS_TOLERANCE = 0.02
_KEY_TOLERANCE = 1e-3  # a dimension typed to four digits
_RESULT = (
    *("Re_Dh", "label", "source", "column", "reference", "low", "high", "ours", "error"),
    *("correlation", "correlation_error", "correlation_name", "note"),
)
_Solved = tuple[Row, dict[Any, Any]]


def compare(folder: Path, table: pd.DataFrame) -> pd.DataFrame:
    """One row for each measured value and each case that it matches. Errors are relative.

    `correlation` is Manglik and Bergles's j or f for offset strips, and otherwise the analytic model's
    value. A measurement that matches no solved case keeps a row, with no `case` and a `note`.
    """
    manifest = Manifest.load(folder)
    results = table.to_dict("records")
    # Rows can share an id, and the table may be sorted or filtered, so the keys decide among them.
    by_id: dict[str, list[Row]] = {}
    for row in manifest.rows:
        by_id.setdefault(row.id, []).append(row)
    solved = [
        (row, result)
        for result in results
        if manifest.reference and result["status"] in ("converged", "unsteady")
        for row in by_id.get(result["case"], [])
        if all(result[key] == value for key, value in row.keys.items())
    ]
    records = []
    for measurement in manifest.reference:
        matches = _matches(measurement, solved, manifest)
        for column in measurement:
            if column in COLUMNS and column != "Re_Dh":
                shared = {
                    "column": column,
                    "reference": measurement[column],
                    "low": measurement.get(f"{column}_low", math.nan),
                    "high": measurement.get(f"{column}_high", math.nan),
                    "label": measurement.get("label", ""),
                    "source": measurement.get("source", ""),
                }
                found = [shared | _beside(column, measurement[column], *match) for match in matches]
                records += found or [measurement | shared | {"note": "no solved case matches"}]
    frame = pd.DataFrame(records, columns=["case", *manifest.swept, *_RESULT])
    texts = ("case", "correlation_name", "note")
    return frame.astype(dict.fromkeys(texts, object)).fillna(dict.fromkeys(texts, ""))


def rms_errors(comparison: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """For each measured column, and each value of the keys `by`: `points`, and the RMS of both errors."""
    matched = comparison.dropna(subset=["error"])
    squares = matched.assign(cfd=matched["error"] ** 2, other=matched["correlation_error"] ** 2)
    groups = squares.groupby([*by, "column"], sort=False)
    means = groups.agg(points=("cfd", "size"), error=("cfd", "mean"), correlation_error=("other", "mean"))
    return means.assign(
        error=means["error"] ** 0.5, correlation_error=means["correlation_error"] ** 0.5
    ).reset_index()


def _matches(measurement: dict[str, Any], solved: list[_Solved], manifest: Manifest) -> list[_Solved]:
    """The cases with the measurement's keys and Re_Dh. Of values close to a key's, the nearest counts."""
    named = {"solid": manifest.study["solid"], "flow.fan": manifest.study["flow"].get("fan")}
    if isinstance(named["solid"], dict):
        named["solid"] = named["solid"].get("name")

    def value(key: str, row: Row, result: dict[Any, Any]) -> Any:
        if key == "Re_Dh":
            return result[key]
        return row.keys.get(key, named[key] if key in named else key_value(row.design, key))

    # Re_Dh comes last, so that it chooses among cases of the right geometry.
    keys = sorted((key for key in measurement if "." in key or key in ("solid", "Re_Dh")), key="Re_Dh".__eq__)
    for key in keys:
        distances = [_distance(value(key, *case), measurement[key]) for case in solved]
        tolerance = REYNOLDS_TOLERANCE if key == "Re_Dh" else _KEY_TOLERANCE
        # Designs swept beside the velocity differ a little in Re_Dh, and all of them are wanted.
        nearest = tolerance if key == "Re_Dh" else min(tolerance, min(distances, default=0) + 1e-9)
        solved = [case for case, distance in zip(solved, distances, strict=True) if distance <= nearest]
    return solved


def _distance(ours: Any, theirs: Any) -> float:
    if ours == theirs:
        return 0.0
    numbers = isinstance(ours, int | float) and isinstance(theirs, int | float)
    return abs(ours / theirs - 1) if numbers and theirs else math.inf


def _beside(column: str, measured: float, row: Row, result: dict[Any, Any]) -> dict[str, Any]:
    design = row.design
    # A temperature's error is that of its rise: on kelvin, any answer would look good.
    zero = design.flow.temperature if COLUMNS[column].kind == "temperature" else 0.0

    def error(value: float) -> float:
        return (value - measured) / (measured - zero) if measured != zero else math.nan

    name, correlation = "Manglik and Bergles", result.get(f"{column}_mb", math.nan)
    if math.isnan(correlation):
        model = estimate_designs([design.at_velocity(result["velocity"])])
        name, correlation = ("analytic model", float(model[column][0])) if column in model else ("", math.nan)
    ours = result.get(column, math.nan)
    return {
        "case": row.id,
        **row.keys,
        "Re_Dh": result["Re_Dh"],
        "ours": ours,
        "error": error(ours),
        "correlation": correlation,
        "correlation_error": error(correlation),
        "correlation_name": name,
        "note": "CFD gives no such figure" if math.isnan(ours) else "",
    }
