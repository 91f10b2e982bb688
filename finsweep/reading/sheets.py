"""A file's lines of cells, in each of the ways that it might be meant."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from . import limits
from .text import OLD_OFFICE, ZIP, as_text, located, read_bytes

BLANKS = ("", "-", "--", "–", "—", "n/a", "na", "#n/a")
NUMBER = re.compile(r"[-+\u2212]?[.,]?\d(?:[\d.,]*\d)?\.?(?:[eE][-+]?\d+)?", re.ASCII)
_DELIMITERS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars", " ": "spaces"}
_COMMENT = re.compile(r"#(\s|#|[a-z])")


class Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.cells[0])) and self.cells[0].lower() not in BLANKS

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


class Sheet(NamedTuple):
    """A workbook's sheet, or a text file cut at one delimiter. Its lines leave out the empty ones."""

    lines: Callable[[], Iterator[Line]]
    form: str  # for a reader: `UTF-8, with commas`
    delimiter: str = ""
    name: str = ""  # of a workbook's sheet
    doubt: str = ""  # about the encoding


def split_sheet(path: Path) -> tuple[Path, str]:
    """The file and the sheet in `book.xlsx#Sheet`."""
    found = re.fullmatch(r"(.+\.xls[xm])#(.+)", path.name, re.IGNORECASE)
    return (path.with_name(found[1]), found[2]) if found else (path, "")


def sheets_of(path: Path) -> list[Sheet]:
    file, name = split_sheet(path)
    data = read_bytes(file, limits.TABLE_BYTES)
    with located(file):
        if data.startswith(OLD_OFFICE):
            raise InputError("this is an .xls workbook, or one with a password. Save it as CSV or .xlsx.")
        if data.startswith(ZIP):
            from .workbook import read_workbook

            return [
                Sheet(partial(_filled, rows), f"sheet '{title}'", name=title)
                for title, rows in read_workbook(data, name).items()
            ]
        found = as_text(data)
        if found.text.count("\n") > limits.CASES + 1:
            raise InputError(f"there are more rows than the limit of {limits.CASES:,}. Split the table.")
    doubt = found.doubt() if found.guessed else ""
    return [
        Sheet(partial(_cut, found.text, mark), f"{found.encoding}, with {marks}", mark, doubt=doubt)
        for mark, marks in _DELIMITERS.items()
    ]


def _is_filled(cells: list[str]) -> bool:
    return any(cell not in BLANKS for cell in cells)


def _filled(rows: list[tuple[int, list[str]]]) -> Iterator[Line]:
    width = max((len(cells) for _, cells in rows[:1000]), default=0)
    return (Line(n, cells + [""] * (width - len(cells))) for n, cells in rows if _is_filled(cells))


def _cut(text: str, delimiter: str) -> Iterator[Line]:
    if delimiter == " ":
        for number, line in enumerate(io.StringIO(text), 1):
            if _is_filled(cells := _words(line.strip())):
                yield Line(number, cells)
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if _is_filled(cells := [cell.strip() for cell in row]):
                yield Line(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}. Look for a quote that is not closed.") from None


def _words(line: str) -> list[str]:
    """Cells parted by spaces. Where a cell has spaces of its own, wider gaps or its unit's bracket end it."""
    if line.startswith("# "):
        first, *others = _words(line.lstrip("# "))
        return [f"# {first}", *others]
    words = line.split()
    if words and all(map(NUMBER.fullmatch, words)):
        return words
    for gap in (r"\s{2,}|\t", r"(?<=[)\]])\s"):
        if len(cells := re.split(gap, line)) > 1:
            return [cell.strip() for cell in cells]
    return re.split(r"\s(?![(\[])", line)
