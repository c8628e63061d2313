"""Replica code on CPU cores."""

import contextlib
import itertools
import os
import queue
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from gpusubtree.backends.base import Backend, Launch, Routine
from gpusubtree.backends.cpu_arguments import packed
from gpusubtree.backends.cpu_compiler import RunRows, compile_together, compiled
from gpusubtree.backends.cpu_teams import Helpers, with_team
from gpusubtree.errors import whole_number
from gpusubtree.memory import free_host_memory
from gpusubtree.replica.core.layout import PerReplica, leaves, row_bytes

_CACHE_LINE = 64
_SHARES_PER_THREAD = 32  # so that a slow thread or a slow replica holds nobody up for long


class CpuBackend(Backend):
    name = "cpu"
    launch_seconds = 0.4
    brief_work = 2**22
    least_n_for_a_team = 2**18  # a smaller tree waits too little for memory

    def __init__(self, threads: int | None = None) -> None:
        threads = _usable_cores() if threads is None else threads
        self.concurrency = whole_number("threads", threads, 1, 4096)
        self.description = f"the CPU ({threads} thread{'s' * (threads > 1)})"
        self._helpers = Helpers()

    def zeros(self, shape: tuple[int, ...], dtype: type[np.generic]) -> np.ndarray:
        return np.zeros(shape, dtype)

    def allocate(self, layout: Any, replicas: int) -> Any:
        """Allocate from one block, which gets huge pages.

        Faults on small ones can cost more than a tree.
        """
        tensors = [leaf for leaf in leaves(layout) if isinstance(leaf, PerReplica)]
        lines = [-(-replicas * row_bytes(tensor) // _CACHE_LINE) for tensor in tensors]
        block = np.zeros((sum(lines), _CACHE_LINE), np.uint8)
        parts = (block[first:] for first in itertools.accumulate(lines, initial=0))
        return self._placed(layout, lambda x: np.ndarray((replicas, x.width), x.dtype, next(parts)))

    def upload(self, array: np.ndarray) -> np.ndarray:
        return np.require(array, requirements=("C_CONTIGUOUS", "ALIGNED", "WRITEABLE"))

    def fetch(self, tensor: np.ndarray) -> np.ndarray:
        return tensor.copy()

    def hand_over(self, tensor: np.ndarray, into: np.ndarray | None = None) -> np.ndarray:
        return tensor

    def free_memory(self) -> int:
        return free_host_memory()

    def batch_memory(self) -> int:
        return self.concurrency * 2**24

    def prepare(self, launches: Iterable[Launch]) -> None:
        teamed = (with_team(launch, self.least_n_for_a_team) for launch in launches)
        compile_together(teamed, self.concurrency)

    def hold(self, arguments: Iterable[Any]) -> object:
        return [*map(packed, arguments)]

    def launch(self, routine: Routine, replicas: int, *arguments: Any) -> float:
        _, arguments = with_team((routine, arguments), self.least_n_for_a_team)
        threads = max(1, min(self.concurrency, replicas))
        work_order = compiled(routine, arguments), arguments, replicas, self.concurrency - threads
        with self._helpers.assisting(*work_order) as run_rows:
            started = time.perf_counter()
            if threads == 1:
                run_rows(0, replicas)
            else:
                _share_out(run_rows, replicas, threads)
        return time.perf_counter() - started


def _share_out(run_rows: RunRows, replicas: int, threads: int) -> None:
    count = min(replicas, threads * _SHARES_PER_THREAD)
    shares: queue.SimpleQueue[int] = queue.SimpleQueue()
    for share in range(count):
        shares.put(share)

    def work() -> None:
        with contextlib.suppress(queue.Empty):
            while True:
                share = shares.get_nowait()
                run_rows(replicas * share // count, replicas * (share + 1) // count)

    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(work) for _ in range(threads - 1)]
        work()
    for other in others:
        other.result()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
