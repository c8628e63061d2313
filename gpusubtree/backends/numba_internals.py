"""Every use of a name that numba or numba-cuda does not promise to keep.

pyproject.toml caps both at the versions on which tests/backends/test_numba_internals.py passes.
"""

import contextlib
import gc
import importlib
import operator
from collections.abc import Callable, Container
from types import SimpleNamespace
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic


def checks_bounds() -> bool:
    return bool(numba.config.BOUNDSCHECK)


def cpu_function(function: Callable[..., Any], *, allocates: bool) -> Any:
    """Unless it allocates, neither it nor its helpers count references, which triples a step."""
    return cached(numba.njit(nogil=True, no_cfunc_wrapper=True, _nrt=allocates)(function))


def cached(dispatcher: Any) -> Any:
    with contextlib.suppress(RuntimeError):  # no folder is writable
        dispatcher.enable_caching()
    return dispatcher


def has_cache(dispatcher: Any) -> bool:
    return dispatcher.stats.cache_path is not None


def load_from_cache(dispatcher: Any, signature: tuple[Any, ...]) -> Callable[..., Any] | None:
    """numba's own look-up first imports its whole library, which takes most of a second."""
    with contextlib.suppress(AttributeError, OSError):  # if there is no cache
        return dispatcher._cache._load_overload(signature, dispatcher.targetctx).entry_point
    return None


def compile_inlining(dispatcher: Any, signature: tuple[Any, ...], helpers: Container[str]) -> Any:
    """numba would make machine code of each helper, and again in each caller.

    Helpers keep their own first passes, without which every loop over a range has two counters.
    """
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler_lock import global_compiler_lock

    class Unfinished(JITCodeLibrary):
        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout
            for function in module.functions:
                if not function.is_declaration:
                    passes, builder = self._codegen._function_pass_manager()
                    passes.run(function, builder)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    codegen = dispatcher.targetctx.codegen()

    def create_library(name: str) -> Any:
        return (Unfinished if name in helpers else JITCodeLibrary)(codegen, name)

    def set_env(name: str, environment: Any) -> None:
        if codegen._engine.is_symbol_defined(name):
            type(codegen).set_env(codegen, name, environment)

    with global_compiler_lock:
        codegen.create_library, codegen.set_env = create_library, set_env
        was_collecting = gc.isenabled()
        gc.disable()  # which would take an eighth of the time, and free little
        try:
            _load_array_library()
            return dispatcher.compile(signature)
        finally:
            del codegen.create_library, codegen.set_env
            if was_collecting:
                gc.enable()


def _load_array_library() -> None:
    """numba would import SciPy's solvers, for a quarter of a second, to see that they are there."""
    from numba.np import linalg

    check, linalg.ensure_blas = linalg.ensure_blas, lambda: None
    try:
        importlib.import_module("numba.np.arraymath")
    finally:
        linalg.ensure_blas = check


@intrinsic
def rows_of(_: Any, arguments: Any, replica: Any) -> Any:
    """How a launch's nested tuples of arguments look from inside one replica.

    A two-dimensional array is batched, and replica r sees its row r. A one-dimensional array is
    shared, and a scalar passes through. Arrays arrive as bare pointers, which spares every access a
    test for negative indices. With NUMBA_BOUNDSCHECK=1 they stay arrays.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def seen(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                fields = [seen(own, builder.extract_value(value, i)) for i, own in enumerate(kind)]
                return context.make_tuple(builder, _type_seen(kind), fields)
            if not isinstance(kind, types.Array):
                return value
            row = kind.copy(ndim=1)
            if kind.ndim == 2:
                take_row = context.get_function(operator.getitem, row(kind, replica))
                value = take_row(builder, (value, values[1]))
            return (
                value if checks_bounds() else context.make_array(row)(context, builder, value).data
            )

        return seen(arguments, values[0])

    return _type_seen(arguments)(arguments, replica), generate


def _type_seen(kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        named = getattr(kind, "instance_class", None)
        return types.BaseTuple.from_types([*map(_type_seen, kind)], named)
    if isinstance(kind, types.Array):
        return kind.copy(ndim=1) if checks_bounds() else types.CPointer(kind.dtype)
    return kind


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
