"""numba's compiler, less all that replica code has no use for.

That code has only numbers, tuples, ranges and pointers, and allocates nothing. With bounds checked
it has arrays, and gets the whole compiler.
"""

import contextlib
import importlib
from collections.abc import Iterator
from typing import Any

from numba.core import compiler, typed_passes, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager

from gpusubtree.backends.numba_internals.dispatchers import checks_bounds
from gpusubtree.backends.numba_internals.inlining import replaced
from gpusubtree.replica.core.compiled import HELPER_NAMES

_LIBRARY = "builtins", "iterators", "numbers", "rangeobj", "tupleobj"
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


def compile_leanly(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    if checks_bounds():
        return dispatcher.compile(signature)
    with global_compiler_lock, _small_library(dispatcher), _few_passes(dispatcher.py_func):
        return dispatcher.compile(signature)


@contextlib.contextmanager
def _small_library(dispatcher: Any) -> Iterator[None]:
    """numba would import its NumPy, strings and containers, and try them at every operator."""
    for name in _LIBRARY:
        importlib.import_module(f"numba.cpython.{name}")

    def load_no_more(context: Any) -> None:
        for registry in [*context._registries]:  # intrinsics add to whichever came first
            context.install_registry(registry)

    typing, target = type(dispatcher.typingctx), type(dispatcher.targetctx)
    with (
        replaced(typing, "load_additional_registries", load_no_more),
        replaced(target, "load_additional_registries", load_no_more),
        replaced(target, "post_lowering", lambda *_: None),  # which links the allocator
    ):
        yield


def _few_passes(driver: Any) -> contextlib.AbstractContextManager[None]:
    all_passes = compiler.Compiler.define_pipelines

    def define_pipelines(self: Any) -> list[Any]:
        function = self.state.func_id.func
        if function is not driver and function.__qualname__ not in HELPER_NAMES:
            return all_passes(self)
        pipeline = PassManager("replica code")
        pipeline._ENFORCING = False  # or it would analyse the code again after every pass
        for step in _PASSES:
            pipeline.add_pass(step)
        pipeline.finalize()
        return [pipeline]

    return replaced(compiler.Compiler, "define_pipelines", define_pipelines)
