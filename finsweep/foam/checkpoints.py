"""Which written iterations are whole, and taking a case apart for MPI and putting it back together."""

import shutil
from collections.abc import Container, Sequence
from pathlib import Path

from .programs import run_program

_LAST_BYTES = b"* //\n"  # the divider with which OpenFOAM ends every file


def times(folder: Path) -> list[Path]:
    """The written iterations, oldest first, without the start."""
    found = (path for path in folder.iterdir() if path.name.isdigit() and path.name != "0")
    return sorted(found, key=lambda path: int(path.name))


def latest_time(folder: Path) -> Path:
    return times(folder)[-1]


def pieces(folder: Path) -> list[Path]:
    """The folders that the solver writes in: the processors', or the case's own."""
    return sorted(folder.glob("processor*")) or [folder]


def is_whole(time: Path, fields: Sequence[str]) -> bool:
    """Whether the solver has finished writing this iteration, with `fields` among its files."""
    needed = [time / name for name in fields]
    return all(map(_ends_well, needed)) and all(
        _ends_well(path)
        for folder in {path.parent for path in needed}
        for path in folder.iterdir()
        if path.is_file()
    )


def _ends_well(path: Path) -> bool:
    if not path.is_file() or path.stat().st_size < len(_LAST_BYTES):
        return False
    with path.open("rb") as stream:
        stream.seek(-len(_LAST_BYTES), 2)
        return stream.read() == _LAST_BYTES


def recover(folder: Path, fields: Sequence[str], among: Container[int]) -> int:
    """Leave the last of these iterations that is whole as the case's only one, undecomposed.

    Returns its number, or 0 if there is none.
    """

    def last_whole(parts: list[Path]) -> int:
        written = [int(time.name) for time in reversed(times(parts[0])) if int(time.name) in among]
        return next((n for n in written if all(is_whole(part / str(n), fields) for part in parts)), 0)

    ready = folder / "decomposed"
    if ready.exists() and (last := last_whole(pieces(folder))):
        run_program(["reconstructPar", *_regions(folder), "-time", str(last)], folder)
    ready.unlink(missing_ok=True)
    last = last_whole([folder])
    for stale in (*folder.glob("processor*"), *(time for time in times(folder) if int(time.name) != last)):
        shutil.rmtree(stale)
    return last


def decompose(folder: Path, iteration: int) -> None:
    run_program(["decomposePar", *_regions(folder), "-time", str(iteration)], folder)
    (folder / "decomposed").touch()


def _regions(folder: Path) -> list[str]:
    return ["-allRegions"] if (folder / "constant" / "regionProperties").exists() else []
