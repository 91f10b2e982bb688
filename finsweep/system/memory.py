"""How much memory this process's machine, container or batch job has."""

import os
from contextlib import suppress
from pathlib import Path


def memory_mb() -> int:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(OSError):
        own = Path(Path("/proc/self/cgroup").read_text().strip().rpartition("::")[2])
        for group in (own, *own.parents):
            with suppress(OSError, ValueError):  # no such file, or `max`
                limits.append(int(Path(f"/sys/fs/cgroup/{group}/memory.max").read_text()))
    return min(limits) // 10**6
