"""Replica code on a CUDA GPU: CuPy arrays, hand-written RawKernels, else numba.cuda."""

import contextlib
import functools
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import cupy
import numpy as np
from numba import cuda

from gpusubtree.backends.base import Backend, Routine
from gpusubtree.backends.compile_cache import kind_of
from gpusubtree.backends.cuda_errors import check_status, translated_errors
from gpusubtree.backends.numba_internals import cuda_performance_warning
from gpusubtree.backends.numba_kernels import kernel_for
from gpusubtree.backends.raw.plans import THREADS_PER_BLOCK, DeviceLimits, Plan, plan_for
from gpusubtree.backends.raw.source import Variant
from gpusubtree.errors import DeviceError, InputError
from gpusubtree.replica.core.layout import leaves
from gpusubtree.replica.core.lifecycle import advance
from gpusubtree.replica.direct.attempts import Attempts

Enqueue = Callable[[int, int], None]
"""Starts a kernel on the rows from one number up to another."""

_THREADS_PER_MULTIPROCESSOR = 1024
_DEFAULT_SHARED_BYTES = 48 * 1024
# Besides the work in its budget, a launch passes over its rows a few times. Under a watchdog,
# bounding their bytes bounds that time.
_BYTES_PER_LAUNCH = 2**29
_BYTES_PER_ROW = 2**23


class CudaBackend(Backend):
    """All work goes to the default stream, which CuPy and numba share, and is waited for."""

    def __init__(self, index: int = 0, kernels: str = "auto") -> None:
        self.name, self.kernels = f"cuda:{index}", kernels
        with translated_errors(self.name):
            gpus = cupy.cuda.runtime.getDeviceCount()
            if index >= gpus:
                raise DeviceError(f"There is no {self.name}. The last GPU is cuda:{gpus - 1}.")
            self._device = cupy.cuda.Device(index)
            properties = cupy.cuda.runtime.getDeviceProperties(index)
            attributes = self._device.attributes
        self.description = f"{self.name} ({properties['name'].decode()})"
        self.concurrency = attributes["MultiProcessorCount"] * _THREADS_PER_MULTIPROCESSOR
        self._has_watchdog = bool(attributes["KernelExecTimeout"])
        self.launch_seconds = 0.1 if self._has_watchdog else 1.0  # a watchdog allows about 2
        self._limits = DeviceLimits(properties["major"], attributes["MaxSharedMemoryPerBlockOptin"])

    def zeros(self, shape: tuple[int, ...], dtype: type[np.generic]) -> Any:
        with self._current():
            return cupy.zeros(shape, dtype)

    def upload(self, array: np.ndarray) -> Any:
        with self._current():
            return cupy.asarray(array, order="C", blocking=True)

    def fetch(self, tensor: Any) -> np.ndarray:
        with self._current():
            return tensor.get()

    def free_memory(self) -> int:
        with self._current():
            cupy.get_default_memory_pool().free_all_blocks()  # else hidden from numba, and from us
            return int(self._device.mem_info[0])

    def batch_memory(self) -> int:
        return self.free_memory() // 2

    def launch(self, routine: Routine, replicas: int, *arguments: Any) -> float:
        plan = self._plan(arguments) if routine is advance else None
        rows = self.concurrency // (plan.lanes if plan else 1)
        if self._has_watchdog:
            rows = min(rows, self._rows_under_watchdog(arguments))
        status, longest = self.zeros((replicas,), np.int32), 0.0
        with self._current():
            if plan:
                enqueue = self._raw(plan, min(rows, replicas), status)
            else:
                enqueue = self._numba(routine, arguments, status)
            for first in range(0, replicas, rows):
                started = time.perf_counter()
                enqueue(first, min(first + rows, replicas))
                self._device.synchronize()
                longest = max(longest, time.perf_counter() - started)
        check_status(self.fetch(status), routine.__name__, self.name)
        return longest

    @contextlib.contextmanager
    def _current(self) -> Iterator[None]:
        with translated_errors(self.name), self._device, cupy.cuda.Stream.null:
            yield

    def _rows_under_watchdog(self, arguments: tuple[Any, ...]) -> int:
        batched = [leaf for leaf in leaves(arguments) if getattr(leaf, "ndim", 0) == 2]
        size = sum(tensor.shape[1] * tensor.dtype.itemsize for tensor in batched)
        if size > _BYTES_PER_ROW:
            raise DeviceError(
                f"{self.name} drives a display, whose watchdog could stop work on a tree this "
                "large. Use another GPU, or the device cpu."
            )
        return _BYTES_PER_LAUNCH // size

    def _plan(self, arguments: tuple[Any, ...]) -> Plan | None:
        plan = None if self.kernels == "numba" else plan_for(self._limits, *arguments)
        if plan is None and self.kernels == "raw" and not isinstance(arguments[0], Attempts):
            raise InputError(
                "No hand-written kernel covers this chain, graph and GPU. "
                "Set the CUDA kernels to auto."
            )
        return plan

    def _raw(self, plan: Plan, rows: int, status: Any) -> Enqueue:
        kernel = _raw_kernel(plan.variant)
        if plan.shared_bytes > _DEFAULT_SHARED_BYTES:
            kernel.max_dynamic_shared_size_bytes = plan.shared_bytes  # on the current device only
        given = plan.arguments | {name: self.allocate(x, rows) for name, x in plan.extras.items()}

        def enqueue(first: int, last: int) -> None:
            bound = plan.variant.bind(first_row=first, last_row=last, status=status, **given)
            blocks = -(-(last - first) * plan.lanes // plan.threads_per_block)
            kernel((blocks,), (plan.threads_per_block,), bound, shared_mem=plan.shared_bytes)

        return enqueue

    def _numba(self, routine: Routine, arguments: tuple[Any, ...], status: Any) -> Enqueue:
        kernel = kernel_for(routine, kind_of(arguments))

        def enqueue(first: int, last: int) -> None:
            blocks = -(-(last - first) // THREADS_PER_BLOCK)
            # numba keeps a current device of its own.
            with cuda.gpus[self._device.id], warnings.catch_warnings():
                warnings.simplefilter("ignore", cuda_performance_warning())  # about small grids
                kernel[blocks, THREADS_PER_BLOCK](first, last, status, arguments)

        return enqueue


@functools.cache
def _raw_kernel(variant: Variant) -> Any:
    return cupy.RawKernel(variant.source, variant.name, options=variant.options)
