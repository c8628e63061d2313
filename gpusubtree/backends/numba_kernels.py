"""Any replica routine as a numba.cuda kernel, with a thread for each replica."""

import functools
import logging
from collections.abc import Callable, Hashable
from typing import Any

from numba import cuda

from gpusubtree.backends.base import Routine
from gpusubtree.backends.compile_cache import name_for_cache
from gpusubtree.backends.numba_internals import cached, rows_of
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


@functools.cache
def kernel_for(routine: Routine, kind: Hashable) -> Any:
    log.info("Loading '%s' for CUDA; the first run compiles it.", routine.__name__)
    body = kernel_body(routine)
    name_for_cache(body, routine, kind)
    return cached(cuda.jit(body))
