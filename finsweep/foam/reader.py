"""OpenFOAM's field and mesh files, read as their header says they were written, or refused.

foamlib is not used because it guesses the width of binary numbers, where the header states it, and
importing it would add 0.3 s to every job.
"""

import gzip
import re
import zlib
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..errors import CaseError

Entries = dict[str, Any]
_TOKEN = re.compile(rb'(?:\s|//[^\n]*|/\*.*?\*/)*+("[^"]*"|[(){};]|[^\s(){};"]+)', re.DOTALL)
_END_OF_ROWS = re.compile(rb"\)\s*\)")
_COMPONENTS = {"label": 1, "scalar": 1, "vector": 3, "symmTensor": 6, "tensor": 9}


class FoamFile:
    """One file, plain or gzipped: ASCII or binary, of either precision, label size and byte order.

    Every method raises CaseError, naming the file, if it is missing, cut short or not what was asked for.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._at = path, 0
        try:
            packed = not path.exists()
            self._data = gzip.decompress(Path(f"{path}.gz").read_bytes()) if packed else path.read_bytes()
        except (FileNotFoundError, EOFError, gzip.BadGzipFile, zlib.error):
            self.refuse("it is missing or damaged")
        self._expect("FoamFile", "{")
        header = {key: "".join(words).strip('"') for key, words in self.entries("}").items()}
        self.kind, self._binary = header.get("class", ""), header.get("format") == "binary"
        arch = re.fullmatch(r"([LM])SB;label=(32|64);scalar=(32|64)", header.get("arch", ""))
        if self._binary and not arch:
            self.refuse("its header does not give the size of its binary numbers")
        order, label, scalar = arch.groups() if self._binary and arch else ("L", "64", "64")
        order = "<" if order == "L" else ">"
        self._label, self._scalar = f"{order}i{int(label) // 8}", f"{order}f{int(scalar) // 8}"

    def refuse(self, why: str) -> NoReturn:
        raise CaseError(f"{self.path} can't be read: {why}")

    def entries(self, until: str = "") -> Entries:
        """Dictionaries by name, and other entries as lists of words and arrays."""
        found: Entries = {}
        while (key := self._next(optional=not until)) != until:
            if (word := self._next()) == "{":
                found[key] = self.entries("}")
                continue
            found[key] = []
            while word != ";":
                found[key].append(self._nonuniform() if word == "nonuniform" else word)
                word = self._next()
        return found

    def named_entries(self) -> Entries:
        """The dictionaries of a file that is one list of them, such as `boundary`."""
        self._count()
        self._expect("(")
        return self.entries(")")

    def numbers(self, kind: str) -> NDArray[Any]:
        """The list that comes next, of labels, scalars or vectors."""
        count, width = self._count(), _COMPONENTS[kind]
        stored, wanted = (self._label, np.intp) if kind == "label" else (self._scalar, np.float64)
        shape = (count, width) if width > 1 else (count,)
        if not count:
            if self._peek() == "(":
                self._expect("(", ")")
            return np.empty(shape, wanted)
        if self._peek() == "{":
            self._expect("{")
            return np.broadcast_to(self._text(self._data.find(b"}", self._at), wanted, width), shape)
        self._expect("(")
        if not self._binary:
            return self._text(self._closing(nested=width > 1), wanted, count * width).reshape(shape)
        start, end = self._at, self._at + count * width * np.dtype(stored).itemsize
        if self._data[end : end + 1] != b")":
            self.refuse(f"a list of {count} does not end where its length says")
        self._at = end + 1
        return (
            np.frombuffer(self._data, stored, count * width, start).astype(wanted, copy=False).reshape(shape)
        )

    def faces(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Where each face's points begin, with the end last, and all those points."""
        if self.kind == "faceCompactList":
            return self.numbers("label"), self.numbers("label")
        count = self._count()
        self._expect("(")
        faces = [self.numbers("label") for _ in range(count)]
        return np.cumsum([0, *map(len, faces)]), np.concatenate(faces)

    def _nonuniform(self) -> NDArray[Any]:
        kind = "scalar" if self._peek() == "0" else self._next().removeprefix("List<").removesuffix(">")
        return self.numbers(kind) if kind in _COMPONENTS else self.refuse(f"it holds a list of {kind}")

    def _closing(self, *, nested: bool) -> int:
        if not nested:
            return self._data.find(b")", self._at)
        found = _END_OF_ROWS.search(self._data, self._at)
        return found.end() - 1 if found else -1

    def _text(self, end: int, kind: Any, count: int) -> NDArray[Any]:
        words = self._data[self._at : max(end, 0)].translate(bytes.maketrans(b"()", b"  ")).split()
        if len(words) != count:
            self.refuse(f"a list holds {len(words)} numbers in place of {count}")
        self._at = end + 1
        try:
            return np.array(words, kind)
        except ValueError:
            self.refuse("a list holds something other than numbers")

    def _count(self) -> int:
        return int(word) if (word := self._next()).isdecimal() else self.refuse(f"`{word:.20}` is no length")

    def _next(self, *, optional: bool = False) -> str:
        found = _TOKEN.match(self._data, self._at)
        if not found:
            return "" if optional else self.refuse("it is cut short")
        self._at = found.end()
        return found[1].decode("latin-1")

    def _peek(self) -> str:
        before, word = self._at, self._next(optional=True)
        self._at = before
        return word

    def _expect(self, *words: str) -> None:
        for word in words:
            if self._next() != word:
                self.refuse(f"`{word}` is missing")
