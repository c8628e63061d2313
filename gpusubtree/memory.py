"""Refusing early what cannot fit in memory."""

import contextlib
import functools
import time
from pathlib import Path

import psutil

from gpusubtree.errors import InputError

_FRESH_SECONDS = 0.02  # asking the system takes longer than a small tree
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def free_host_memory() -> int:
    """The bytes that this process can still use, within its container's limit if it has one."""
    return _free_at(time.monotonic() // _FRESH_SECONDS)


@functools.lru_cache(maxsize=1)
def _free_at(_: float) -> int:
    machine = psutil.virtual_memory()
    free = int(machine.available)
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # no such limit, or "max"
            if (limit := int(Path(path).read_text())) < machine.total:
                free = min(free, limit - psutil.Process().memory_info().rss)
    return free


def require_memory(needed: int, free: int, *, what: str, cure: str) -> None:
    if needed > free:
        raise InputError(
            f"{what} would take {needed / 2**30:,.1f} GiB of memory, "
            f"and {free / 2**30:,.1f} GiB is free. {cure}"
        )
