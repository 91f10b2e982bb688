"""Nested sections to dotted keys, and one layer of keys laid over another."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..errors import InputError
from ..reading.text import fold, quoted, unknown
from .records import Keys
from .schema import ALTERNATIVES, KEYS, SECTIONS, family, find_key, fold_key, parse_key, replaced_by


def flatten(tree: object) -> dict[str, Any]:
    """`{fins: {gap: x}}` and `{fins.gap: x}` both give the latter. Values stay as they were typed."""
    if tree is None:
        return {}
    if not isinstance(tree, Mapping):
        raise InputError(f"expected lines of `key: value`, but found '{quoted(tree)}'.")
    flat: dict[str, Any] = {}
    for key, value in _leaves(tree, ""):
        if key in flat:
            raise InputError(f"duplicate key '{key}'. Keep one.")
        flat[key] = value
    return flat


def _leaves(tree: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in tree.items():
        key = fold_key(f"{prefix}{name}") if prefix == "sources." else prefix + fold_key(name)
        if isinstance(value, Mapping) and (key in SECTIONS or (family(key) != key and key.count(".") == 1)):
            yield from _leaves(value, f"{key}.")
        elif key in SECTIONS and key not in KEYS:
            if value is not None:
                raise InputError(
                    f"{key}: {quoted(value)}: this is a section. Give its keys as indented lines of "
                    "`key: value`, with a space after the colon."
                )
        else:
            yield find_key(key), value


def read_keys(tree: object) -> Keys:
    keys = {key: parse_key(key, raw) for key, raw in flatten(tree).items()}
    refuse_rivals(key for key, value in keys.items() if value is not False)
    return keys


def refuse_rivals(keys: Iterable[str]) -> None:
    given = set(map(family, keys))
    for group in ALTERNATIVES:
        if len(rivals := [key for key in group if key in given]) > 1:
            raise InputError(f"{' and '.join(rivals)} are alternatives. Give only one of them.")


def overlay(below: Keys, above: Keys, overridden: Iterable[str] = ()) -> Keys:
    """`below` with the keys of `above`, and without those that they replace, unless `overridden`."""
    replaced = set().union(*(replaced_by(key, value) for key, value in above.items()))
    replaced -= {key for key in overridden if key.startswith(("solid.", "flow.fluid."))}
    if "solid" not in below and "solid.conductivity" not in below:
        replaced.discard("solid.price")  # given with no material, it is meant for them all
    return {key: value for key, value in below.items() if family(key) not in replaced} | above


def options(tree: object, known: Iterable[str], **aliases: str) -> dict[str, Any]:
    """A section with a few fixed names, such as `optimize:`. Names with no value are left out."""
    known = tuple(known)
    if not isinstance(tree, Mapping):
        raise InputError(f"expected the keys {', '.join(known)}, but found '{quoted(tree)}'.")
    found = {}
    for name, value in tree.items():
        key = aliases.get(fold(name), fold(name))
        if key not in known:
            raise unknown("key", name, known)
        if key in found:
            raise InputError(f"duplicate key '{key}'. Keep one.")
        if value is not None:
            found[key] = value
    return found
