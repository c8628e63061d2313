"""Refusing early what cannot fit in memory."""

import contextlib
import functools
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from gpusubtree.errors import InputError

_FRESH_SECONDS = 0.02  # asking the system takes longer than a small tree
_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_FILES = {
    "": ("memory.max", "memory.current", ""),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}
"""The files of the limit and the use, and a statistic's prefix, for cgroups of version 2 and 1."""


def free_host_memory() -> int:
    """The bytes that this process can still use, within the limits of its container or its job."""
    return _free_at(time.monotonic() // _FRESH_SECONDS)


@functools.lru_cache(maxsize=1)
def _free_at(_: float) -> int:
    machine, process = psutil.virtual_memory(), psutil.Process()
    free = [int(machine.available), *_free_in_cgroups(machine.total, process.memory_info().rss)]
    with contextlib.suppress(AttributeError):  # only some systems have such limits
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            free.append(limit - process.memory_info().vms)
    return max(0, min(free))


def _free_in_cgroups(total: int, resident: int) -> Iterator[int]:
    """What is left under each limit. Slurm sets its own on a parent of the process's cgroup."""
    paths = dict.fromkeys(_FILES, "/")
    with contextlib.suppress(OSError, ValueError):
        for _, controllers, path in (
            x.split(":", 2) for x in _OWN_CGROUPS.read_text().splitlines()
        ):
            paths |= dict.fromkeys(controllers.split(","), path)
    for name, (limit_file, use_file, prefix) in _FILES.items():
        own = Path(paths[name].lstrip("/"))
        for folder in (_CGROUPS / name / part for part in (own, *own.parents)):
            with contextlib.suppress(OSError, ValueError):  # no such limit, or "max"
                if (limit := int((folder / limit_file).read_text())) < total:
                    yield limit - max(resident, _held(folder, use_file, prefix))


def _held(folder: Path, use_file: str, prefix: str) -> int:
    """What all of a cgroup's processes use, less the cached files that the system can drop."""
    try:
        stats = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
        cached = sum(int(stats[f"{prefix}{kind}_file"]) for kind in ("active", "inactive"))
        return int((folder / use_file).read_text()) - cached
    except (OSError, ValueError, KeyError):
        return 0


def require_memory(needed: int, free: int, *, what: str, cure: str) -> None:
    if needed > free:
        raise InputError(
            f"{what} would take {needed / 2**30:,.1f} GiB of memory, "
            f"and {free / 2**30:,.1f} GiB is free. {cure}"
        )
