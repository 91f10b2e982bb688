"""Reading a text file as any editor or spreadsheet may have saved it, and wording errors about it."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

# Full-width ASCII, no-break spaces, and marks that can't be seen.
_TIDY: dict[int, int | None] = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_TIDY |= {0xA0: 0x20, 0x3000: 0x20, 0xFEFF: None, 0x200B: None, 0x1A: None}


def read_text(path: Path, limit: int) -> str:
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Check the name and the folder.")
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: can't be read ({error.strerror}).") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB. Is it the right file?")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive, not text. Save it as CSV.")
    text = _decode(data)
    if text is None or "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as UTF-8 text.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.translate(_TIDY))


def _decode(data: bytes) -> str | None:
    try:
        if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return data.decode("utf-32")
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return data.decode("utf-16")
        if data.count(0) > len(data) / 4:  # mostly ASCII, in UTF-16 with no byte-order mark
            return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
        # Byte by byte, not file by file: a line pasted from an older file leaves the two encodings mixed.
        return re.sub(
            "[\udc80-\udcff]+",
            lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252"),
            data.decode(errors="surrogateescape"),
        )
    except UnicodeDecodeError:
        return None


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put the file, line or key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def quoted(value: object) -> str:
    """A user's value, short and printable, for a message."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[:61])
    return text if len(text) <= 60 else text[:57] + "..."


def fold(name: object) -> str:
    """A key or column name, whatever its letter case, spaces and hyphens."""
    return re.sub(r"[\s_-]+", "_", str(name).strip().lower())


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    names = {fold(item): item for item in known}
    leaf = fold(name).rpartition(".")[2]
    near = difflib.get_close_matches(fold(name)[:80], names, n=1, cutoff=0.85)
    near = near or [item for item in names if item.endswith(f".{leaf}")]
    near = near or difflib.get_close_matches(fold(name)[:80], names, n=1, cutoff=0.0)
    return InputError(f"unknown {what} '{quoted(name)}'. Did you mean {' or '.join(names[n] for n in near)}?")
