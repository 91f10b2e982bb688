"""Bytes to text, in whichever encoding an editor or a spreadsheet saved them."""

import codecs
import re
from typing import NamedTuple

_STRAY = re.compile("[\udc80-\udcff]+")  # bytes that are not UTF-8
_NOT_ASCII = re.compile("[^\0-\x7f]+")
# What Western text has between ASCII characters: a letter or a sign, or a few that belong together.
_WESTERN = re.compile(
    r"[\xa0«»“”„‘’–—…•]*"
    r"(?i:[À-ÖØ-öø-ÿšžœ]|ç[ãõ]|[äöü]ß|ää|öö|é[éèç]|[áéíý][šž]|[°ºªµ¹²³·±×÷¼½¾€£¥§©®™‰´¡¿]{1,3})?"
    r"[\xa0«»“”„‘’–—…•©®™]*"
)
# Of several that fit equally well, the first is taken.
_CODE_PAGES = {
    "cp1251": "Windows-1251",
    "gb18030": "GBK",
    "cp932": "Shift JIS",
    "cp949": "EUC-KR",
    "cp950": "Big5",
    "cp1250": "Windows-1250",
    "cp1252": "Windows-1252",
}


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool = False  # another code page may fit the same bytes, and give other letters

    def doubt(self) -> str:
        return (
            f"the file's encoding is not UTF-8, and was taken to be {self.encoding}. If a name or a unit "
            "looks wrong, save the file as UTF-8."
        )


def decode(data: bytes) -> Decoded | None:
    """None if the bytes are text in no known encoding."""
    try:
        if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return Decoded(data.decode("utf-32"), "UTF-32")
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return Decoded(data.decode("utf-16"), "UTF-16")
        if data.count(0) > len(data) / 4:  # mostly ASCII, in UTF-16 with no byte-order mark
            little = data[1::2].count(0) > data[::2].count(0)
            return Decoded(data.decode("utf-16-le" if little else "utf-16-be"), "UTF-16")
    except UnicodeDecodeError:
        return None
    text = data.decode(errors="surrogateescape")
    if not _STRAY.search(text):
        return Decoded(text, "UTF-8")
    # Part of a word in another code page can pass for UTF-8 by chance, so each run is judged whole.
    strays = filter(_STRAY.search, set(_NOT_ASCII.findall(text)))
    western = {run: run.encode(errors="surrogateescape").decode("cp1252", "replace") for run in strays}
    # Run by run, not file by file: a line pasted from an older file leaves the two encodings mixed.
    mixed = _NOT_ASCII.sub(lambda run: western.get(run[0], run[0]), text)
    if all(map(_WESTERN.fullmatch, western.values())):
        return Decoded(mixed, "Windows-1252")
    return _detect(data) or (None if "\ufffd" in mixed else Decoded(mixed, "Windows-1252", guessed=True))


def _detect(data: bytes) -> Decoded | None:
    from charset_normalizer import from_bytes

    # Only the words in doubt: a table's digits would drown them.
    words = b" ".join(word for word in re.split(rb"[\s,;\"]+", data[:200_000]) if not word.isascii())
    fits = {
        page: match.chaos
        for page in _CODE_PAGES
        if (match := from_bytes(words, cp_isolation=[page], threshold=1.0).best())
    }
    for page in sorted(fits, key=fits.__getitem__):
        try:
            return Decoded(data.decode(page), _CODE_PAGES[page], guessed=True)
        except UnicodeDecodeError:
            continue
    return None
