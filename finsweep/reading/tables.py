"""The one reader of users' tables: designs, fan curves, catalogues and measurements."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import InputError
from . import limits
from .headings import Heading, Headings
from .text import located, quoted, read_text, unknown
from .units import COMMA_OR_THOUSANDS, SI, parse_quantity, split_quantity, unit_scale

_Line = tuple[int, list[str]]
_BLANKS = ("", "-", "–", "—", "n/a", "na")
_POINT_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


def read_table(
    path: Path | str,
    kinds: Mapping[str, str],
    *,
    aliases: Mapping[str, str] | None = None,
    required: Iterable[str] = (),
    strict: bool = False,
    convert: Callable[[str, str], Any] | None = None,
) -> list[dict[str, Any]]:
    """The rows of a CSV file, in SI. Blank cells are left out of their row.

    `kinds` maps each known column to a key of `units.SI`, or to "text". A unit may stand in the heading,
    in a row under it, or in the cell. Other columns are passed over, or refused if `strict`. A `required`
    column must be filled in every row, and may also be recognised by its unit alone. `convert` takes a
    column's name and a cell with its unit, in place of plain unit conversion.
    """
    text, required = read_text(Path(path), limits.TABLE_BYTES), tuple(required)
    with located(path):
        if text.count("\n") > limits.CASES + 1:
            raise InputError(f"there are more rows than the limit of {limits.CASES:,}. Split the table.")
        known = Headings(kinds, aliases or {}, required)
        delimiter, (start, titles), lines = _find_header(text, known)
        with located(f"line {start}"):
            columns = known.read_all(titles, strict)
            for name in required:
                if name not in {column.name for column in columns.values()}:
                    example = f"{name} ({SI[kinds[name]]})" if SI.get(kinds[name]) else name
                    raise InputError(f"there is no column of {name}. Head one '{example}'.")
        lines = [line for line in lines if line[1][: len(titles)] != titles]  # pasted-together files
        numeric = {index: column for index, column in columns.items() if kinds[column.name] != "text"}
        if lines and (units := _units_row(lines[0][1], numeric, kinds)):
            columns, lines = columns | units, lines[1:]
        if not lines:
            raise InputError("there are no rows under the header. Add at least one.")
        plain = _number_style(lines, numeric, delimiter)

        @cache
        def value(index: int, cell: str) -> Any:
            name, unit = columns[index]
            if index in numeric and (parts := split_quantity(cell)):
                with located(f"{name}: {quoted(cell)}"):
                    cell = f"{plain(parts[0])}{_unit_of(parts[1], unit)}"
            if convert:
                return convert(name, cell)
            with located(f"{name}: {quoted(cell)}"):
                return parse_quantity(cell, kinds[name]) if index in numeric else cell

        rows = []
        for number, cells in lines:
            try:
                _check_width(cells, titles, delimiter)
                row = {
                    columns[index].name: value(index, cell)
                    for index, cell in enumerate(cells)
                    if index in columns and cell and not (index in numeric and cell.lower() in _BLANKS)
                }
                if empty := [name for name in required if name not in row]:
                    raise InputError(f"{empty[0]} is empty. Fill it in, or remove the row.")
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            if row:
                rows.append(row)
    return rows


def _unit_of(in_cell: str, in_heading: str) -> str:
    if re.fullmatch(r"/\d+", in_cell):  # the rest of a fraction, such as 1/16
        return f"{in_cell} {in_heading}".rstrip()
    return in_cell if re.match(r"/\d", in_cell) else f" {in_cell or in_heading}".rstrip()


def _lines(text: str, delimiter: str) -> Iterator[_Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cell not in _BLANKS for cell in cells) and not re.match(r"#(\s|#|[a-z])", cells[0]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}. Look for a quote that is not closed.") from None


def _find_header(text: str, known: Headings) -> tuple[str, _Line, list[_Line]]:
    """The delimiter and line that give the most known columns. Whatever is above is a title."""
    best: tuple[int, str, int] = (0, "", 0)
    for delimiter in ";\t,|":
        above_data = True
        for position, (_, cells) in enumerate(islice(_lines(text[:100_000], delimiter), 50)):
            score = len({found.name for cell in cells[:200] if (found := known.read(cell))})
            # A title can read like a header, so of two that are as good, the one next to the data counts.
            tied = (score, delimiter) == best[:2] and above_data and any(map(known.by_name, cells[:200]))
            if score > best[0] or tied:
                best, above_data = (score, delimiter, position), True
            elif any(map(split_quantity, cells)):
                above_data = False
    if not best[0]:
        first = next(_lines(text[:100_000], ","), None)
        if first is None:
            raise InputError("the file is empty. Give a header and at least one row.")
        hint = unknown("column", first[1][0], known.kinds)
        raise InputError(f"no line names the columns. Add a header. Line {first[0]} has the {hint}")
    lines = list(islice(_lines(text, best[1]), best[2], None))
    return best[1], lines[0], lines[1:]


def _units_row(cells: list[str], numeric: dict[int, Heading], kinds: Mapping[str, str]) -> dict[int, Heading]:
    """The columns with their units, if `cells` is a row of units; otherwise nothing."""
    units = {}
    for index, (name, unit) in numeric.items():
        cell = cells[index] if index < len(cells) else ""
        cell = cell[1:-1] if cell[:1] + cell[-1:] in ("()", "[]") else cell
        if cell.lower() in _BLANKS:
            continue
        scale = unit_scale(cell, kinds[name])
        if not scale:
            return {}
        if unit and scale != unit_scale(unit, kinds[name]):
            raise InputError(f"{name} has two units, '{quoted(unit)}' and '{quoted(cell)}'. Keep one.")
        units[index] = Heading(name, cell)
    return units


def _check_width(cells: list[str], titles: list[str], delimiter: str) -> None:
    if any(
        cell and (index >= len(titles) or (index and not titles[index])) for index, cell in enumerate(cells)
    ):
        remedy = "If commas mark decimals, part the columns with semicolons." if delimiter == "," else ""
        raise InputError(f"a cell has no heading. {remedy or 'Give it one, or remove it.'}")
    if len(cells) < len(titles) and titles[len(cells)]:
        raise InputError(
            f"the row has {len(cells)} cells under {len(titles)} headings. Add the missing cells, even if "
            "empty, or remove the row."
        )


def _number_style(lines: list[_Line], numeric: Iterable[int], delimiter: str) -> Callable[[str], str]:
    """What settles `1,250` and `1.250`, from the decimal marks of the table's other numbers."""
    cells = {row[index] for index in numeric for _, row in lines if index < len(row)}
    numbers = [parts[0] for cell in cells if (parts := split_quantity(cell))]
    commas = any(
        n.count(",") == 1 and n.rfind(",") > n.rfind(".") and not COMMA_OR_THOUSANDS.fullmatch(n)
        for n in numbers
    )
    points = any(n.rfind(".") > n.rfind(",") and not _POINT_OR_THOUSANDS.fullmatch(n) for n in numbers)

    def plain(number: str) -> str:
        if COMMA_OR_THOUSANDS.fullmatch(number):
            if not points and (commas or delimiter == ";"):
                return number.replace(",", ".")
            if points and not commas:
                return number.replace(",", "")
        elif commas and not points and _POINT_OR_THOUSANDS.fullmatch(number):
            raise InputError(
                "other numbers here have decimal commas, so this point may mark thousands. Write "
                f"{number.replace('.', '')} or {number.replace('.', ',')}."
            )
        return number

    return plain
