"""Locks that the operating system releases when their process dies, however it dies."""

import fcntl
import os
import socket
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..results.folder import Folder


@dataclass(frozen=True)
class Holder:
    """What a lock's file says of the last process to take it."""

    token: str
    pid: int
    host: str

    @classmethod
    def read(cls, path: Path) -> "Holder | None":
        try:
            token, pid, host = path.read_text().split()
            return cls(token, int(pid), host)
        except (FileNotFoundError, ValueError):
            return None

    @property
    def is_here(self) -> bool:
        return self.host == socket.gethostname()


class Lock:
    def __init__(self, path: Path, token: str = "") -> None:
        self.path = path
        self.token = token or uuid.uuid4().hex
        self._descriptor: int | None = None

    def acquire(self, patience: float) -> bool:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT, 0o666)
        deadline = time.monotonic() + patience
        while not _take(descriptor, fcntl.LOCK_EX, self.path):
            if time.monotonic() > deadline:
                os.close(descriptor)
                return False
            time.sleep(0.05)
        self._descriptor = descriptor
        try:
            self.revoke()
            os.write(descriptor, f"{self.token} {os.getpid()} {socket.gethostname()}\n".encode())
            os.fsync(descriptor)
        except OSError:
            self.release()
            raise
        return True

    def revoke(self) -> None:
        """Tell every job of this run to stop, and keep the lock. This works on a full disk."""
        if self._descriptor is not None:
            os.ftruncate(self._descriptor, 0)

    def release(self) -> None:
        if self._descriptor is not None:
            self.revoke()
            os.close(self._descriptor)
            self._descriptor = None


def _take(descriptor: int, kind: int, path: Path) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        # A file system without locks, such as Lustre mounted with noflock: go by the process number.
        holder = Holder.read(path)
        return not (holder and holder.is_here and _exists(holder.pid))
    return True


def _exists(pid: int) -> bool:
    with suppress(ProcessLookupError):
        with suppress(PermissionError):
            os.kill(pid, 0)
        return True
    return False


def is_held(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return not _take(stream.fileno(), fcntl.LOCK_SH, path)
    except FileNotFoundError:
        return False


def is_wanted(folder: Folder, token: str) -> bool:
    """Whether the run that started a job still wants it.

    Some shared file systems show a lock only on the host that holds it. So a job on another host outlives
    a run that was killed, and keeps its result, unless a new run takes over first.
    """
    try:
        holder = Holder.read(folder.lock)
        return holder is not None and holder.token == token and (not holder.is_here or is_held(folder.lock))
    except OSError:
        return True  # A shared file system's hiccup is no reason to stop a solve.


def lock_study(folder: Folder, token: str = "") -> Lock:
    lock = Lock(folder.lock, token)
    # Long enough to outlast `finsweep status` looking at the lock.
    if not lock.acquire(patience=1):
        holder = Holder.read(folder.lock)
        who = f" (process {holder.pid} on {holder.host})" if holder else ""
        raise InputError(
            f"{folder.path} is in use by another run{who}. Wait for it, stop it, or give this study "
            "another name. `finsweep status` shows how far it is."
        )
    return lock


@contextmanager
def locked(folder: Folder) -> Iterator[Lock]:
    lock = lock_study(folder)
    try:
        yield lock
    finally:
        lock.release()
