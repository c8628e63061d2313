"""numba-cuda's errors, and its compiler."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any


def cuda_failures() -> tuple[type[Exception], ...]:
    from numba.cuda.cudadrv import driver, error

    kinds = [kind for name, kind in vars(error).items() if name.endswith("Error")]
    return *kinds, driver.LinkerError


def cuda_performance_warning() -> type[Warning]:
    from numba.cuda.core.errors import NumbaPerformanceWarning

    return NumbaPerformanceWarning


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
