"""Any replica routine as a numba.cuda kernel, with a thread for each replica."""

import functools
import logging
import warnings
from collections.abc import Callable, Hashable
from typing import Any

from numba import cuda

from gpusubtree.backends.base import Routine
from gpusubtree.backends.compile_cache import kind_of, name_for_cache
from gpusubtree.backends.numba_internals.cuda import cuda_performance_warning
from gpusubtree.backends.numba_internals.dispatchers import cached
from gpusubtree.backends.numba_internals.rows import rows_of
from gpusubtree.backends.raw.plan import THREADS_PER_BLOCK
from gpusubtree.backends.raw.source import Status

log = logging.getLogger(__name__)

_FINISHED = int(Status.FINISHED)


def kernel_body(routine: Routine) -> Callable[..., None]:
    def run_row(first: int, last: int, status: Any, arguments: tuple[Any, ...]) -> None:
        row = first + cuda.grid(1)
        if row < last:
            routine(row, *rows_of(arguments, row))
            status[row] = _FINISHED  # an exception would only end the thread, in silence

    return run_row


def numba_launcher(
    routine: Routine, gpu: int, status: Any, arguments: tuple[Any, ...]
) -> Callable[[int, int], None]:
    """It starts the kernel on the rows from one number up to another."""
    kernel = _kernel(routine, kind_of(arguments))

    def enqueue(first: int, last: int) -> None:
        blocks = -(-(last - first) // THREADS_PER_BLOCK)
        with cuda.gpus[gpu], warnings.catch_warnings():  # numba keeps a current device of its own
            warnings.simplefilter("ignore", cuda_performance_warning())  # about small grids
            kernel[blocks, THREADS_PER_BLOCK](first, last, status, arguments)

    return enqueue


@functools.cache
def _kernel(routine: Routine, kind: Hashable) -> Any:
    log.info("Loading '%s' for CUDA; the first run compiles it.", routine.__name__)
    body = kernel_body(routine)
    name_for_cache(body, routine, kind)
    return cached(cuda.jit(body))
