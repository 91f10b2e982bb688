"""Telling a table's data from what lies among it: repeated headers, titles, comments and totals."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from ..errors import InputError
from .account import Account
from .columns import Columns, cell_at, is_numeric, units_row
from .header import Header
from .headings import Headings
from .sheets import Line
from .text import fold, listed, quoted
from .units import COMMA_OR_THOUSANDS, split_quantity

_POINT_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_TOTAL = re.compile(r"((grand|sub)_?)?totals?|sum|summe|gesamt|average|avg\.?|mittelwert", re.IGNORECASE)
# These also name designs, so they are summaries only at the table's foot.
_MEAN = re.compile(r"mean|median|st(an)?d(ard)?\.?_?dev(iation|\.)?|stdev|sd")
_EXTREME = re.compile(r"min(imum)?|max(imum)?|count|std")


@dataclass
class Block:
    """Rows under one header. A file made by pasting has several."""

    titles: list[str]  # the lines of text just above it
    lines: list[Line] = field(default_factory=list)


def blocks_of(
    header: Header, columns: Columns, known: Headings, account: Account
) -> tuple[Columns, list[Block]]:
    """The columns with any units from a row under the header, and the data. The rest goes to `account`."""

    def typed(line: Line) -> str:
        """A title's comma may be a decimal one."""
        return ",".join(filter(None, line.cells)) if header.sheet.delimiter == "," else line.text

    every = list(header.sheet.lines())
    blocks = [
        Block([typed(line) for line in every if line.number <= header.line and not _repeats(line, header)])
    ]
    lines = [line for line in every if line.number > header.line]
    first = next((line for line in lines if not line.is_comment), None)
    units = units_row(first, columns) if first else {}
    numeric = [index for index, column in columns.items() if is_numeric(column)]
    held: list[Line] = []  # remarks, until it is clear what they belong to
    parted = False
    for line in lines:
        if _repeats(line, header):
            parted = True
        elif units and first and line.cells == first.cells:
            continue
        elif line.is_comment or _is_remark(line, columns, known):
            held.append(line)
        else:
            if parted or any(known.condition_in(each.text) for each in held):
                above = [] if blocks[-1].lines else blocks.pop().titles
                blocks.append(Block([*above, *map(typed, held)]))
            elif held:
                # Amid the rows, a word where a number belongs may be a slip, so it is read as a row.
                slips = [
                    each for each in held if not each.is_comment and any(cell_at(each, n) for n in numeric)
                ]
                blocks[-1].lines += slips
                held = [each for each in held if each not in slips]
            account.left_out += [_described(each, "text") for each in held]
            held, parted = [], False
            blocks[-1].lines.append(line)
    account.left_out += [_described(each, "text") for each in held]
    _drop_summaries(blocks, account)
    return columns | units, [block for block in blocks if block.lines]


def _described(line: Line, why: str) -> str:
    return f"line {line.number}, '{quoted(line.text)}' ({'a comment' if line.is_comment else why})"


def _repeats(line: Line, header: Header) -> bool:
    return line.cells[1 : len(header.titles)] == header.titles[1:] and (
        line.cells[0].lstrip("# ") == header.titles[0].lstrip("# ")
    )


def _is_remark(line: Line, columns: Columns, known: Headings) -> bool:
    """A lone cell that is no value of its column."""
    if len(columns) < 2 or len(line.cells) - line.cells.count("") != 1:
        return False
    column = columns.get(line.cells.index(line.text))
    if column is None or not is_numeric(column):
        return column is None
    return not split_quantity(line.text) or bool(
        known.condition_in(line.text) and column.name != known.conditioned
    )


def _drop_summaries(blocks: Sequence[Block], account: Account) -> None:
    def label(line: Line) -> str:
        return fold(next(filter(None, line.cells))).rstrip(":_")

    dropped = []
    for block in blocks:
        labels, end = [label(line) for line in block.lines], len(block.lines)
        while end and any(kind.fullmatch(labels[end - 1]) for kind in (_TOTAL, _MEAN, _EXTREME)):
            end -= 1
        if not end:  # nothing is left for them to sum up
            continue
        if all(map(_EXTREME.fullmatch, labels[end:])):
            end = len(labels)
        gone = {n for n, word in enumerate(labels) if n >= end or (n > 1 and _TOTAL.fullmatch(word))}
        dropped += [block.lines[n] for n in sorted(gone)]
        block.lines = [line for n, line in enumerate(block.lines) if n not in gone]
    account.left_out += [_described(line, "a summary") for line in dropped]
    if dropped:
        names = listed(f"'{quoted(next(filter(None, line.cells)))}' (line {line.number})" for line in dropped)
        account.doubts.append(f"left out, as a summary of other rows: {names}. To keep one, rename it.")


def check_width(cells: list[str], titles: list[str], delimiter: str) -> None:
    if any(
        cell and (index >= len(titles) or (index and not titles[index])) for index, cell in enumerate(cells)
    ):
        remedy = {
            ",": "If commas mark decimals, part the columns with semicolons.",
            " ": "Part the columns with commas or tabs.",
        }
        raise InputError(f"a cell has no heading. {remedy.get(delimiter, 'Give it one, or remove it.')}")
    if delimiter and len(cells) < len(titles) and titles[len(cells)]:
        raise InputError(
            f"the row has {len(cells)} cells under {len(titles)} headings. Add the missing cells, even if "
            "empty, or remove the row."
        )


def number_style(lines: Sequence[Line], numeric: Iterable[int], delimiter: str) -> Callable[[str], str]:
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
