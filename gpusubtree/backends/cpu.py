"""Replica code on CPU cores."""

import contextlib
import functools
import hashlib
import logging
import os
import queue
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import event

from gpusubtree import replica
from gpusubtree.backends.base import Backend, Routine
from gpusubtree.errors import whole_number
from gpusubtree.memory import free_host_memory
from gpusubtree.replica.rows import rows_of

log = logging.getLogger(__name__)

_SHARES_PER_THREAD = 16  # so that a slow thread or a slow replica holds nobody up for long


class CpuBackend(Backend):
    name = "cpu"
    launch_seconds = 0.4

    def __init__(self, threads: int | None = None) -> None:
        threads = _usable_cores() if threads is None else threads
        self.concurrency = whole_number("threads", threads, 1, 4096)
        self.description = f"the CPU ({threads} thread{'s' * (threads > 1)})"

    def zeros(self, shape: tuple[int, ...], dtype: type[np.generic]) -> np.ndarray:
        return np.zeros(shape, dtype)

    def upload(self, array: np.ndarray) -> np.ndarray:
        return np.require(array, requirements=("C_CONTIGUOUS", "ALIGNED", "WRITEABLE"))

    def fetch(self, tensor: np.ndarray) -> np.ndarray:
        return tensor.copy()

    def free_memory(self) -> int:
        return free_host_memory()

    def batch_memory(self) -> int:
        return self.concurrency * 2**24

    def launch(self, routine: Routine, replicas: int, *arguments: Any) -> None:
        run_rows = _compiled(routine, arguments)
        threads = max(1, min(self.concurrency, replicas))
        count = min(replicas, threads * _SHARES_PER_THREAD) if threads > 1 else 1
        shares: queue.SimpleQueue[int] = queue.SimpleQueue()
        for share in range(count):
            shares.put(share)

        def work() -> None:
            with contextlib.suppress(queue.Empty):
                while True:
                    share = shares.get_nowait()
                    run_rows(replicas * share // count, replicas * (share + 1) // count, arguments)

        with ThreadPoolExecutor(threads) as pool:
            helpers = [pool.submit(work) for _ in range(threads - 1)]
            work()
            for helper in helpers:
                helper.result()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


_compiled_routines: dict[tuple[Routine, Hashable], Any] = {}


def _compiled(routine: Routine, arguments: tuple[Any, ...]) -> Any:
    key = routine, _kind(arguments)
    if key not in _compiled_routines:
        _compiled_routines[key] = _compile(routine, numba.typeof(arguments))
    return _compiled_routines[key]


def _kind(value: Any) -> Hashable:
    """Tells apart what `numba.typeof` does, for a backend's own arrays, in far less time."""
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    return (value.dtype, value.ndim) if isinstance(value, np.ndarray) else type(value)


def _compile(routine: Routine, argument_types: Any) -> Any:
    def run_rows(first: int, last: int, arguments: tuple[Any, ...]) -> None:
        for row in range(first, last):
            routine(row, *rows_of(arguments, row))

    # numba's cache does not notice edits in other files, and processes that add different
    # signatures to one entry race. A name for each version and signature cures both.
    identity = f"{_source_digest()} {numba.config.BOUNDSCHECK} {argument_types}"
    run_rows.__qualname__ = (
        f"{routine.__name__}_{hashlib.sha256(identity.encode()).hexdigest()[:20]}"
    )
    dispatcher = numba.njit(nogil=True, _nrt=False)(run_rows)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        dispatcher.enable_caching()
    with event.install_listener("numba:compile", _CompileNotice(dispatcher, routine.__name__)):
        return dispatcher.compile((numba.int64, numba.int64, argument_types))


@functools.cache
def _source_digest() -> str:
    sources = sorted(Path(replica.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


class _CompileNotice(event.Listener):
    """Tells the user why nothing moves. A load from the cache is silent."""

    def __init__(self, dispatcher: Any, routine_name: str) -> None:
        self._dispatcher, self._routine_name = dispatcher, routine_name

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] is self._dispatcher:
            log.info("Compiling '%s' for the CPU; later runs reuse it.", self._routine_name)

    def on_end(self, compilation: Any) -> None:
        pass
