"""Replica code as numba.cuda kernels over CuPy arrays, a thread for each replica."""

import functools
import logging
import warnings
from typing import Any

import cupy
import numpy as np
from numba import cuda
from numba.cuda.core.errors import NumbaPerformanceWarning

from gpusubtree.backends.base import Backend, Routine
from gpusubtree.errors import DeviceError
from gpusubtree.replica.rows import rows_of

log = logging.getLogger(__name__)

THREADS_PER_BLOCK = 64  # small blocks spread a few thousand replicas over every multiprocessor


class CudaBackend(Backend):
    launch_seconds = 0.1  # a display's watchdog allows about 2

    def __init__(self, index: int = 0) -> None:
        cards = cupy.cuda.runtime.getDeviceCount()
        if index >= cards:
            raise DeviceError(f"There is no cuda:{index}. The last card is cuda:{cards - 1}.")
        self._device = cupy.cuda.Device(index)
        properties = cupy.cuda.runtime.getDeviceProperties(index)
        self.name = f"cuda:{index}"
        self.description = f"{self.name} ({properties['name'].decode()})"
        self.concurrency = (
            properties["multiProcessorCount"] * properties["maxThreadsPerMultiProcessor"]
        )

    def zeros(self, shape: tuple[int, ...], dtype: type[np.generic]) -> Any:
        with self._device, cupy.cuda.Stream.null:
            return cupy.zeros(shape, dtype)

    def upload(self, array: np.ndarray) -> Any:
        with self._device, cupy.cuda.Stream.null:
            return cupy.asarray(array, order="C")

    def fetch(self, tensor: Any) -> np.ndarray:
        with self._device, cupy.cuda.Stream.null:
            return tensor.get()

    def free_memory(self) -> int:
        with self._device:
            return int(self._device.mem_info[0] + cupy.get_default_memory_pool().free_bytes())

    def batch_memory(self) -> int:
        return self.free_memory() // 2

    def launch(self, routine: Routine, replicas: int, *arguments: Any) -> None:
        blocks = -(-replicas // THREADS_PER_BLOCK)
        with (
            self._device,
            cupy.cuda.Stream.null,
            cuda.gpus[self._device.id],
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore", NumbaPerformanceWarning)  # about small grids
            kernel_for(routine)[blocks, THREADS_PER_BLOCK](replicas, arguments)
            self._device.synchronize()


@functools.cache
def kernel_for(routine: Routine) -> Any:
    def run_row(replicas: int, arguments: tuple[Any, ...]) -> None:
        row = cuda.grid(1)
        if row < replicas:
            routine(row, *rows_of(arguments, row))

    return cuda.jit(run_row)
