"""Replica code on a CUDA GPU: CuPy arrays, hand-written RawKernels, else numba.cuda."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any

import cupy
import numpy as np
from cuda.bindings import driver

from gpusubtree.backends import form_trials, inventory
from gpusubtree.backends.base import Backend, Routine
from gpusubtree.backends.cpu import CpuBackend
from gpusubtree.backends.cuda_errors import check_status, translated_errors
from gpusubtree.backends.cuda_setup import why_unsupported
from gpusubtree.backends.numba_internals.cuda import numba_launcher
from gpusubtree.backends.raw.launcher import RawLauncher, resident_rows
from gpusubtree.backends.raw.plan import FORMS, DeviceLimits, Plan
from gpusubtree.backends.raw.plans import plans_for
from gpusubtree.backends.raw.source import Status
from gpusubtree.errors import DeviceError, DeviceMemoryError, InputError
from gpusubtree.replica.core.layout import bytes_per_replica, is_batched, leaves, map_leaves
from gpusubtree.replica.core.lifecycle import Replica, advance
from gpusubtree.replica.direct.attempts import Attempts

_THREADS_PER_MULTIPROCESSOR = 1024
# Besides the work in its budget, a launch passes over its rows a few times. Under a watchdog,
# bounding their bytes bounds that time; and a kernel that can pause has an allowance of rounds.
_BYTES_PER_LAUNCH = 2**29
_BYTES_PER_THREAD = 2**23
_ROUNDS_PER_LAUNCH = 2**14
_FEW_REPLICAS = 16  # one core should pass over so many trees before a GPU thread passes over one


class CudaBackend(Backend):
    """One CUDA GPU.

    All work goes to the default stream, which CuPy and numba share, and is waited for.
    """

    def __init__(self, index: int = 0, kernels: str = "auto") -> None:
        self.name, self.kernels, gpus = f"cuda:{index}", kernels, inventory.gpus()
        if index >= len(gpus):
            raise DeviceError(f"There is no {self.name}. The last GPU is cuda:{len(gpus) - 1}.")
        self._gpu, self._device = gpus[index], cupy.cuda.Device(index)
        self.description = f"{self.name} ({self._gpu.name})"
        if obstacle := why_unsupported(self._gpu.capability):
            raise DeviceError(f"Cannot use {self.description}: {obstacle}")
        self.concurrency = self._gpu.multiprocessors * _THREADS_PER_MULTIPROCESSOR
        self.launch_seconds = 0.1 if self._gpu.has_watchdog else 1.0  # a watchdog allows about 2
        self._limits = DeviceLimits(self._gpu.shared_bytes)

    def zeros(self, shape: tuple[int, ...], dtype: type[np.generic]) -> Any:
        with self._current():
            return cupy.zeros(shape, dtype)

    def upload(self, array: np.ndarray) -> Any:
        with self._current():
            return cupy.asarray(array, order="C", blocking=True)

    def fetch(self, tensor: Any) -> np.ndarray:
        return self.hand_over(tensor)

    def hand_over(self, tensor: Any, into: np.ndarray | None = None) -> np.ndarray:
        with self._current():
            return tensor.get(out=into)

    def free_memory(self) -> int:
        with self._current():
            cupy.get_default_memory_pool().free_all_blocks()  # else hidden from numba, and from us
            return int(self._device.mem_info[0])

    def batch_memory(self) -> int:
        return self.free_memory() // 2

    def forms(self, move: Any, replica: Replica) -> list[str]:
        if self.kernels not in ("auto", "raw"):
            return []
        return [plan.form for plan in self._plans(move, replica)]

    def can_run(self, move: Any, replica: Any) -> bool:
        return bool(self._plans(move, replica)) or not self._is_too_large((move, replica), 1)

    def launch(self, routine: Routine, replicas: int, *arguments: Any) -> float:
        plan = self._plan(replicas, *arguments[:2]) if routine is advance else None
        if routine is not advance and self._suits_the_host(replicas, arguments):
            return self._run_on_host(routine, replicas, arguments)
        if not plan and self._is_too_large(arguments, 1):
            raise DeviceError(
                f"{self.name} drives a display, whose watchdog could stop this sampler on a tree "
                "so large. Use another GPU, or the device cpu."
            )
        return self._run(routine, plan, replicas, arguments)

    @contextlib.contextmanager
    def _current(self) -> Iterator[None]:
        """Make this GPU current, and then restore the context that was.

        CuPy's own `with device` goes back to GPU 0 afterwards, which makes a context there.
        """
        with translated_errors(self.name):
            _, before = driver.cuCtxGetCurrent()
            try:
                self._device.use()
                with cupy.cuda.Stream.null:
                    yield
            finally:
                driver.cuCtxSetCurrent(before)

    def _run(
        self, routine: Routine, plan: Plan | None, replicas: int, arguments: tuple[Any, ...]
    ) -> float:
        status, longest = self.zeros((replicas,), np.int32), 0.0
        may_pause = self._gpu.has_watchdog and bool(plan and plan.variant.takes("allowance"))
        with self._current():
            rows = self._rows_at_once(plan, replicas, arguments)
            if plan:
                enqueue = self._raw_launcher(plan, rows, status, *arguments[1:])
            else:
                enqueue = numba_launcher(routine, self._device.id, status, arguments)
            for first in range(0, replicas, rows):
                started, is_paused = time.perf_counter(), True
                while is_paused:
                    enqueue(first, min(first + rows, replicas))
                    self._device.synchronize()
                    is_paused = may_pause and Status.PAUSED in status[first : first + rows].get()
                longest = max(longest, time.perf_counter() - started)
            check_status(status.get(), routine.__name__, self.name)
        return longest

    def _raw_launcher(
        self, plan: Plan, rows: int, status: Any, replica: Replica, target: int, budget: int
    ) -> Callable[[int, int], None]:
        common = {"target": target, "budget": budget, "rng": replica.rng, "steps": replica.steps}
        common["allowance"] = _ROUNDS_PER_LAUNCH if self._gpu.has_watchdog else 2**62
        if plan.variant.takes("queue"):
            rows = min(rows, self._wave(plan))
        cooperating = self._gpu.multiprocessors if self._gpu.can_cooperate else 1
        return RawLauncher(plan, rows, cooperating, self.allocate, status=status, **common)

    def _suits_the_host(self, replicas: int, arguments: tuple[Any, ...]) -> bool:
        """Whether a GPU thread for each tree would outlast the watchdog, or a CPU's few cores."""
        is_large = bytes_per_replica(arguments) > _BYTES_PER_THREAD
        return is_large and (self._gpu.has_watchdog or replicas <= _FEW_REPLICAS)

    def _run_on_host(self, routine: Routine, replicas: int, arguments: tuple[Any, ...]) -> float:
        copies = map_leaves(lambda x: self.fetch(x) if hasattr(x, "get") else x, arguments)
        seconds = CpuBackend().launch(routine, replicas, *copies)
        with self._current():
            for tensor, copy in zip(leaves(arguments), leaves(copies), strict=True):
                if is_batched(tensor):
                    tensor.set(copy)
        return seconds

    def _rows_at_once(self, plan: Plan | None, replicas: int, arguments: tuple[Any, ...]) -> int:
        """The rows of one launch: all if possible, since the GPU starts a block whenever another
        ends.
        """
        if not self._gpu.has_watchdog:
            return replicas
        if plan and plan.variant.takes("allowance"):  # which bounds the time of one wave
            return min(replicas, self._wave(plan))
        rows = max(1, _BYTES_PER_LAUNCH // bytes_per_replica(arguments))
        if plan and rows < replicas and rows > (wave := self._wave(plan)):
            return rows // wave * wave
        return min(rows, replicas)

    def _wave(self, plan: Plan) -> int:
        """How many replicas the whole GPU runs at once."""
        return self._gpu.multiprocessors * resident_rows(plan)

    def _is_too_large(self, arguments: tuple[Any, ...], lanes: int) -> bool:
        return self._gpu.has_watchdog and bytes_per_replica(arguments) > lanes * _BYTES_PER_THREAD

    def _plans(self, move: Any, replica: Replica) -> list[Plan]:
        plans = plans_for(self._limits, move, replica.state)
        return [
            plan
            for plan in plans
            if plan.pauses_anywhere or not self._is_too_large((move, replica), plan.lanes)
        ]

    def _plan(self, rows: int, move: Any, replica: Replica) -> Plan | None:
        plans = [] if self.kernels == "numba" else self._plans(move, replica)
        if self.kernels == "auto" and len(plans) > 1 and form_trials.MOST_SECONDS:
            rows = min(rows, self.concurrency)
            sizes = plans[0].arguments["n"], rows
            n, count = (f"{1 << size.bit_length() - 1:,}" for size in sizes)
            task = f"{plans[0].variant} on {self._gpu.name}, from n = {n} and {count} replicas"
            with contextlib.suppress(DeviceMemoryError):
                return form_trials.fastest(
                    task, plans, lambda x: self._trial(x, rows, move, replica)
                )
        if not plans and self.kernels in ("raw", *FORMS) and not isinstance(move, Attempts):
            raise InputError(
                "No hand-written kernel covers this chain, graph and GPU. "
                "Set the CUDA kernels to auto."
            )
        return min(plans, key=lambda plan: plan.form != self.kernels, default=None)

    def _trial(self, plan: Plan, rows: int, move: Any, replica: Replica) -> Iterator[float]:
        """Time one more step of a copy of the first rows, in launches of growing budget."""
        with self._current():
            move, replica = map_leaves(lambda x: _copy(x, rows), (move, replica))
        plan = next(x for x in self._plans(move, replica) if x.form == plan.form)
        target, budget = int(self.fetch(replica.steps).min()) + 1, 4 * plan.arguments["n"]
        self._run(advance, plan, rows, (move, replica, 0, 0))  # which compiles it
        while self.fetch(replica.steps).min() < target:
            started = time.perf_counter()
            longest = self._run(advance, plan, rows, (move, replica, target, budget))
            yield time.perf_counter() - started
            budget *= 4 if 4 * longest < self.launch_seconds else 1


def _copy(leaf: Any, rows: int) -> Any:
    if not is_batched(leaf):
        return leaf
    copy = cupy.empty((rows, leaf.shape[1]), leaf.dtype)
    copy.data.copy_from_device(leaf.data, copy.nbytes)
    return copy
