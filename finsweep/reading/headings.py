"""Recognising a table's headings: `fins.gap (mm)`, `Static pressure [inH2O]`, `flow_cfm`."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..errors import InputError
from .text import fold, quoted, unknown
from .units import SI, common_scale, split_quantity, unit_scale

# Columns of the author's own, which even a strict table passes over.
_REMARKS = re.compile(
    r"(note|remark|comment)s?|description|label|name|case|design|run|trial|id|index|no\.?|#"
)


class Heading(NamedTuple):
    name: str
    unit: str


class Headings:
    def __init__(self, kinds: Mapping[str, str], aliases: Mapping[str, str], by_unit: Sequence[str]) -> None:
        self.kinds = kinds
        self.names = {fold(name): name for name in kinds} | {fold(a): name for a, name in aliases.items()}
        self.by_unit = [name for name in by_unit if SI.get(kinds[name])]

    def read(self, title: str) -> Heading | None:
        """The known column that `title` heads. A unit in brackets is not yet checked."""
        return self.by_name(title) or self._measured(title)

    def _splits(self, title: str) -> list[tuple[str, str, bool]]:
        """Each way to read a name and then a unit, and whether the unit is in brackets."""
        if len(title) > 100:
            return []
        splits = [(title, "", False)]
        if match := re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", title):
            splits.append((match[1], match[2].strip(), True))
        for cut in reversed(list(re.finditer(r"\s*[/,]\s*|\s+in\s+(?=\S)|[\s_]+", title))):
            splits.append((title[: cut.start()], title[cut.end() :].replace("_per_", "/"), False))
        return splits

    def by_name(self, title: str) -> Heading | None:
        for stem, unit, bracketed in self._splits(title):
            name = self.names.get(fold(stem))
            if name and (not unit or bracketed):
                return Heading(name, unit)
            if name and self.kinds[name] != "text" and common_scale(unit, self.kinds[name]):
                return Heading(name, unit)
        return None

    def _measured(self, title: str) -> Heading | None:
        if split_quantity(title):
            return None
        for unit in (title, *(unit for _, unit, _ in self._splits(title))):
            for name in self.by_unit:
                if common_scale(unit, self.kinds[name]):
                    return Heading(name, unit)
        return None

    def read_all(self, titles: Sequence[str], strict: bool) -> dict[int, Heading]:
        """By position. A column known by name is preferred to one known by its unit alone."""
        columns = {index: found for index, title in enumerate(titles) if (found := self.by_name(title))}
        named = {column.name for column in columns.values()}
        for index, title in enumerate(titles):
            if index in columns or not title:
                continue
            if (found := self._measured(title)) and found.name not in named:
                columns[index] = found
            elif strict and not _REMARKS.fullmatch(fold(title)):
                hint = unknown("column", re.sub(r"\s*[(\[].*", "", title), self.kinds)
                raise InputError(f"{hint} A column of your own remarks may be headed 'notes'.")
        first: dict[str, int] = {}
        for index, (name, unit) in list(columns.items()):
            kind = self.kinds[name]
            if unit and kind != "text" and not unit_scale(unit, kind):
                raise InputError(
                    f"column '{quoted(titles[index])}': '{quoted(unit)}' is not a unit of "
                    f"{kind.replace('_', ' ')}. Use {f'one such as {SI[kind]}' if SI[kind] else 'none'}."
                )
            if first.setdefault(name, index) != index:
                raise InputError(
                    f"columns '{quoted(titles[first[name]])}' and '{quoted(titles[index])}' both give "
                    f"{name}. Keep one."
                )
        return columns
