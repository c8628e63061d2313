"""Replica code on CPU cores."""

import contextlib
import logging
import os
import queue
import time
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from gpusubtree.backends.base import Backend, Routine
from gpusubtree.backends.compile_cache import kind_of, name_for_cache
from gpusubtree.backends.numba_internals import (
    compile_inlining,
    cpu_function,
    load_from_cache,
    rows_of,
)
from gpusubtree.errors import whole_number
from gpusubtree.memory import free_host_memory
from gpusubtree.replica.core.compiled import HELPER_NAMES

log = logging.getLogger(__name__)

_SHARES_PER_THREAD = 32  # so that a slow thread or a slow replica holds nobody up for long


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

    def hand_over(self, tensor: np.ndarray) -> np.ndarray:
        return tensor

    def free_memory(self) -> int:
        return free_host_memory()

    def batch_memory(self) -> int:
        return self.concurrency * 2**24

    def launch(self, routine: Routine, replicas: int, *arguments: Any) -> float:
        run_rows = _compiled(routine, arguments)
        started = time.perf_counter()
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
        return time.perf_counter() - started


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


_compiled_routines: dict[tuple[Routine, Hashable], Any] = {}


def _compiled(routine: Routine, arguments: tuple[Any, ...]) -> Any:
    key = routine, kind_of(arguments)
    if key not in _compiled_routines:
        _compiled_routines[key] = _compile(routine, arguments)
    return _compiled_routines[key]


def _compile(routine: Routine, example: tuple[Any, ...]) -> Any:
    def run_rows(first: int, last: int, arguments: tuple[Any, ...]) -> None:
        for row in range(first, last):
            routine(row, *rows_of(arguments, row))

    name_for_cache(run_rows, routine, kind_of(example))
    dispatcher = cpu_function(run_rows, allocates=False)
    signature = numba.int64, numba.int64, numba.typeof(example)
    if compiled := load_from_cache(dispatcher, signature):
        return compiled
    log.info("Compiling '%s' for the CPU; later runs reuse it.", routine.__name__)
    return compile_inlining(dispatcher, signature, HELPER_NAMES)
