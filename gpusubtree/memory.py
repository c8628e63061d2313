"""Refusing early what cannot fit in memory."""

import contextlib
import functools
from pathlib import Path

import psutil

from gpusubtree.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def free_host_memory() -> int:
    """Bytes this process can still use, within its container's limit if it has one."""
    free = int(psutil.virtual_memory().available)
    for limit in _container_limits():
        free = min(free, limit - psutil.Process().memory_info().rss)
    return free


@functools.cache
def _container_limits() -> list[int]:
    limits = []
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # no such limit, or "max"
            limits.append(int(Path(path).read_text()))
    return [limit for limit in limits if limit < psutil.virtual_memory().total]


def require_memory(needed: int, free: int, *, what: str, cure: str) -> None:
    if needed > free:
        raise InputError(
            f"{what} would take {needed / 2**30:,.1f} GiB of memory, "
            f"and {free / 2**30:,.1f} GiB is free. {cure}"
        )
