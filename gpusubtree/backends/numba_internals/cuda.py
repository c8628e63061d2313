"""Any replica routine as a numba.cuda kernel, with a thread for each replica.

No other module imports numba-cuda. docs/kernel-design.md says what its successor would need.
"""

import logging
import warnings
from collections.abc import Callable, Hashable
from types import SimpleNamespace
from typing import Any

from numba import cuda
from numba.cuda.core.errors import NumbaPerformanceWarning

from gpusubtree.backends.base import Routine
from gpusubtree.backends.compile_cache import kind_of, with_cache
from gpusubtree.backends.numba_internals.rows import rows_of
from gpusubtree.backends.raw.plan import THREADS_PER_BLOCK
from gpusubtree.backends.raw.source import Status

log = logging.getLogger(__name__)

_FINISHED = int(Status.FINISHED)

_kernels: dict[Hashable, Any] = {}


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
    """A function that starts the routine's kernel on the rows from one number up to another."""
    kernel = _kernel(routine, arguments)

    def enqueue(first: int, last: int) -> None:
        blocks = -(-(last - first) // THREADS_PER_BLOCK)
        with cuda.gpus[gpu], warnings.catch_warnings():  # numba keeps a current device of its own
            warnings.simplefilter("ignore", NumbaPerformanceWarning)  # about small grids
            kernel[blocks, THREADS_PER_BLOCK](first, last, status, arguments)

    return enqueue


def _kernel(routine: Routine, arguments: tuple[Any, ...]) -> Any:
    if (key := (routine, kind_of(arguments))) not in _kernels:
        log.info("Loading '%s' for CUDA; the first run compiles it.", routine.__name__)
        _kernels[key] = with_cache(cuda.jit, kernel_body(routine), routine, arguments)
    return _kernels[key]


def cuda_failures() -> tuple[type[Exception], ...]:
    from numba.cuda.cudadrv import driver, error

    kinds = [kind for name, kind in vars(error).items() if name.endswith("Error")]
    return *kinds, driver.LinkerError


def cuda_lto_ir(
    body: Callable[..., None], signature: tuple[Any, ...], capabilities: list[tuple[int, int]]
) -> list[bytes]:
    """A kernel for each compute capability, with no GPU. It is typed once for them all."""
    from numba.cuda import compiler, dispatcher

    # Compiling a helper asks for the current device, and no option says what to assume.
    oldest, current_device = min(capabilities), dispatcher.get_current_device
    dispatcher.get_current_device = lambda: SimpleNamespace(compute_capability=oldest)
    try:
        library, _ = compiler._compile_pyfunc_with_fixup(
            body, signature, device=False, abi="numba", cc=oldest
        )
    finally:
        dispatcher.get_current_device = current_device
    return [library.get_ltoir(capability) for capability in capabilities]
