"""An .xlsx workbook's cells, as the text that a CSV file would hold."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from typing import Any

from openpyxl import load_workbook

from ..errors import InputError
from . import limits
from .text import fold, listed, quoted, tidy

Rows = list[tuple[int, list[str]]]
_UNCALCULATED = "=a formula with no stored value"


def read_workbook(data: bytes, only: str = "") -> dict[str, Rows]:
    """The numbered rows of each visible sheet, or of the one named. No formula or macro is run."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never gives more of a member than its stated size.
            if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
                raise InputError(
                    f"unpacked, this is larger than the limit of {limits.WORKBOOK_BYTES / 1e6:g} MB. Save "
                    "the table alone, as CSV."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            return _sheets(data, only)
    except InputError:
        raise
    except Exception:  # a damaged archive raises whatever zlib, the XML parser or openpyxl ran into
        raise InputError("this is damaged, or not an .xlsx workbook. Save it as CSV or .xlsx.") from None


def _sheets(data: bytes, only: str) -> dict[str, Rows]:
    def opened(values: bool) -> Any:
        return closing(load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False))

    with opened(True) as values, opened(False) as formulas:
        titles = [
            sheet.title
            for sheet in values.worksheets
            if (fold(sheet.title) == fold(only) if only else sheet.sheet_state == "visible")
        ]
        if not titles:
            names = listed(f"'{quoted(sheet.title)}'" for sheet in values.worksheets)
            raise InputError(f"no visible sheet is named '{quoted(only)}'. The sheets are {names}.")
        found, room = {}, limits.WORKBOOK_CELLS
        for title in titles:
            found[title], room = _rows(values[title], formulas[title], room)
        return found


def _rows(values: Any, formulas: Any, room: int) -> tuple[Rows, int]:
    """Also how many more cells may be read."""
    rows = []
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # the stated ones may be wrong, either way
    for number, (cells, typed) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        room -= len(cells)
        if number > limits.CASES + 1 or room < 0:
            raise InputError(
                f"there are more than {limits.CASES:,} rows or {limits.WORKBOOK_CELLS:,} cells. Save the "
                "table alone, as CSV."
            )
        texts = [_text(cell, source) for cell, source in zip(cells, typed, strict=True)]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append((number, texts))
    return rows, room


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        return _UNCALCULATED if source.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value)).strip()
    shown = cell.number_format.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return f"{_digits(100 * value)} %"
    # A format such as `0.0 "mm"` is where the sheet's reader sees the unit.
    unit = re.search(r'[0#](?:\\? )*"([^"]*)"$', shown)
    return f"{_digits(value)} {unit[1] if unit else ''}".strip()


def _digits(value: float) -> str:
    """Never like 1.250, where the point could mark thousands."""
    text = f"{value:.15g}"
    return f"{text}0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
