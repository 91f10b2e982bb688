"""Finding a study file, applying `--set`, and reading its sections."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..reading import limits
from ..reading.account import Account
from ..reading.text import as_text, fold, located, quoted, read_bytes, unknown
from ..reading.yaml_file import parse_yaml
from .goals import read_optimize
from .key_tables import read_design_table, read_reference
from .records import Keys
from .schema import KEYS, SECTIONS, family, fold_key, is_whole, replaced_by
from .settings import flatten, overlay, read_keys, refuse_rivals
from .space import read_design_rows, read_sample, read_sweep, refuse_too_many
from .study import Study, beside

_PLAN = ("name", "sweep", "designs", "sample", "baseline", "optimize", "reference")
Overrides = Mapping[str, object] | Sequence[str]


def shipped_studies() -> dict[str, Path]:
    folder = Path(str(files("finsweep.cases")))
    return {path.parent.name: path for path in sorted(folder.glob("*/study.yaml"))}


def study_path(source: str | Path) -> Path:
    """A file, a folder with a study.yaml, or a shipped study's name; in that order."""
    with located(quoted(source)):
        try:
            for path in (Path(source), Path(source) / "study.yaml"):
                if path.is_file():
                    return path.absolute()  # the tables beside it are read later, perhaps from elsewhere
        except OSError as error:
            raise InputError(f"can't be read ({error.strerror}).") from None
    shipped = shipped_studies()
    if str(source).lower() not in shipped:
        raise InputError(
            f"{source}: there is no such file, and the shipped studies are {', '.join(shipped)}."
        )
    return shipped[str(source).lower()]


def load_study(source: str | Path, overrides: Overrides = ()) -> Study:
    """Read and validate a study. `overrides` are `KEY=VALUE` texts or a mapping, as for `--set`."""
    path = study_path(source)
    data = read_bytes(path, limits.STUDY_BYTES)
    with located(path):
        text = as_text(data)
        tree = parse_yaml(text.text)
        doubts = (f"{path.name}: {text.doubt()}",) if text.guessed and not repr(tree).isascii() else ()
        with located(text.doubt().removesuffix(".")) if doubts else nullcontext():
            plan, settings = _split(tree)
    with located("--set"):
        fixed = _apply(overrides, plan)
    with located(path):
        return _study(path, plan, overlay(settings, fixed), fixed, doubts)


def _split(tree: object) -> tuple[dict[str, Any], Keys]:
    """The sections that plan the study, as typed, and the design's keys."""
    if not isinstance(tree, dict) or not tree:
        raise InputError("this is not a study: it has no `key: value` lines. See `finsweep init demo`.")
    plan, design = {}, {}
    for name, value in tree.items():
        key = fold(name).replace("optimise", "optimize")
        if key in _PLAN:
            plan[key] = value
        elif "." in key or key in SECTIONS:
            design[name] = value
        else:
            raise unknown("key", name, (*_PLAN, *SECTIONS, *KEYS))
    return {key: value for key, value in plan.items() if value is not None}, read_keys(design)


def _pairs(overrides: Overrides) -> Iterator[tuple[str, Any]]:
    if isinstance(overrides, Mapping):
        yield from overrides.items()
        return
    for item in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, text = (part.strip() for part in item.partition("="))
        if not key or not equals:
            raise InputError(f"'{quoted(item)}' is not KEY=VALUE. Write it like fins.rows=4.")
        with located(quoted(key)):
            yield key, parse_yaml(text) if text.startswith(("[", "{", '"', "'")) else text or None


def _apply(overrides: Overrides, plan: dict[str, Any]) -> Keys:
    """Change `plan` in place, and return the keys that are fixed. Of two overrides the later wins."""
    fixed: Keys = {}
    for name, value in _pairs(overrides):
        section, _, rest = fold(name).partition(".")
        if ".sources." in f".{section}.{rest}":  # whose names keep their case
            rest = re.sub(r"(?i)^vary\.", "vary.", name.strip().partition(".")[2])
        if section not in _PLAN and isinstance(value, list | tuple):
            section, rest = "sweep", fold_key(name)
        if section not in _PLAN:
            keys = read_keys({name: value})
            fixed = overlay(fixed, keys, overridden=fixed)
        elif not rest:
            plan[section] = value
        elif section in ("sweep", "baseline"):
            new = flatten({rest: value})
            gone = set().union(*map(replaced_by, new))
            plan[section] = {
                k: v for k, v in flatten(plan.get(section)).items() if family(k) not in gone
            } | new
        elif section in ("sample", "optimize") and isinstance(plan.get(section, {}), dict):
            part = plan[section] = {fold(key): item for key, item in plan.get(section, {}).items()}
            if rest.startswith("vary."):
                part["vary"] = flatten(part.get("vary")) | flatten({rest.removeprefix("vary."): value})
            else:
                if rest in ("minimize", "maximize"):  # a new objective, not a second one
                    for old in ("minimize", "maximize", "minimise", "maximise"):
                        part.pop(old, None)
                part[rest] = value
        else:
            raise unknown("key", name, (*_PLAN, *KEYS))
    return fixed


def _name(path: Path, given: object) -> str:
    if given is None:
        stem = path.resolve().parent.name if path.stem == "study" else path.stem
        return re.sub(r"[^A-Za-z0-9._-]+", "-", stem).strip(".-")[:80] or "study"
    if not isinstance(given, str) or not re.fullmatch(r"\w[\w .+-]{0,79}", given) or ".." in given:
        raise InputError(
            f"name: {quoted(given)}: this names a folder under results/. Use up to 80 letters, digits, "
            "hyphens and underscores."
        )
    return given


def _study(path: Path, plan: dict[str, Any], settings: Keys, fixed: Keys, doubts: tuple[str, ...]) -> Study:
    accounts: dict[tuple[str, ...], Account] = {}

    def section(name: str, read: Any, default: Any) -> Any:
        with located(name):
            return default if plan.get(name) is None else read(plan[name])

    def designs(raw: object) -> list[Keys]:
        if not isinstance(raw, str | Path):
            return read_design_rows(raw)
        table, accounts["designs",] = read_design_table(beside(path, raw))
        return table

    def reference(raw: object) -> list[dict[str, Any]]:
        named = {*sweep, *listed, *sampled}
        given = "flow.velocity" in named or ("flow.fan" not in named and "flow.fan" not in settings)
        table, accounts["reference",] = read_reference(beside(path, raw), velocity_is_found=not given)
        return table

    taken = set(fixed).union(*(replaced_by(key, value) for key, value in fixed.items() if "." in key))

    def free(keys: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in keys.items() if key not in taken and family(key) not in taken}

    sweep = free(section("sweep", read_sweep, {}))
    rows = [free(row) for row in section("designs", designs, [{}])]
    sample = section("sample", read_sample, None)
    optimize = section("optimize", read_optimize, None)
    if optimize:
        optimize = replace(optimize, vary=free(optimize.vary))
        # A key that is only ever varied still needs a value for the other commands.
        for key, (low, high) in optimize.vary.items():
            if key not in settings and not set(map(family, settings)) & replaced_by(key):
                settings[key] = round((low + high) / 2) if is_whole(key) else (low + high) / 2
    listed = {key for row in rows for key in row}
    sampled = set(free(sample.vary)) if sample else set()
    if twice := (listed | sampled) & sweep.keys() | listed & sampled:
        raise InputError(f"{twice.pop()} is in more than one of sweep, designs and sample. Keep it in one.")
    refuse_rivals([*sweep, *sampled])
    refuse_too_many(len(rows) * math.prod(map(len, sweep.values())) * (sample.count if sampled else 1))
    return Study(
        name=_name(path, plan.get("name")),
        path=path,
        settings=settings,
        sweep=sweep,
        designs=rows,
        sample=sample if sampled else None,
        fixed=frozenset(taken),
        baseline=section("baseline", read_keys, {}),
        optimize=optimize,
        reference=section("reference", reference, []),
        _accounts=accounts,
        _doubts=doubts,
    )
