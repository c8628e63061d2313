"""numba's compiler, less all that replica code has no use for.

That code has numbers, tuples, ranges and pointers. It allocates nothing, and all its helpers end up
inlined. numba is changed only while it compiles such code, under its own lock.
"""

import contextlib
import gc
import importlib
from collections.abc import Container, Iterator
from typing import Any

from numba.core import compiler, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager

from gpusubtree.backends.numba_internals.dispatchers import checks_bounds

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


def compile_leanly(dispatcher: Any, signature: tuple[Any, ...], helpers: Container[str]) -> Any:
    with global_compiler_lock, contextlib.ExitStack() as changes:
        changes.enter_context(_no_garbage_collection())
        changes.enter_context(_unfinished(helpers, dispatcher.targetctx.codegen()))
        if not checks_bounds():
            changes.enter_context(_small_library(dispatcher))
            changes.enter_context(_few_passes(helpers, dispatcher.py_func))
        return dispatcher.compile(signature)


@contextlib.contextmanager
def _replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    original = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, original)


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """It would take an eighth of the time, and free little."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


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
        _replaced(typing, "load_additional_registries", load_no_more),
        _replaced(target, "load_additional_registries", load_no_more),
        _replaced(target, "post_lowering", lambda *_: None),  # which links the allocator
    ):
        yield


def _few_passes(helpers: Container[str], driver: Any) -> contextlib.AbstractContextManager[None]:
    all_passes = compiler.Compiler.define_pipelines

    def define_pipelines(self: Any) -> list[Any]:
        function = self.state.func_id.func
        if function is not driver and function.__qualname__ not in helpers:
            return all_passes(self)
        pipeline = PassManager("replica code")
        pipeline._ENFORCING = False
        for step in _PASSES:
            pipeline.add_pass(step)
        pipeline.finalize()
        return [pipeline]

    return _replaced(compiler.Compiler, "define_pipelines", define_pipelines)


class _Unfinished(JITCodeLibrary):
    """Helpers keep their own first passes, without which a loop over a range has two counters."""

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


@contextlib.contextmanager
def _unfinished(helpers: Container[str], codegen: Any) -> Iterator[None]:
    """numba would make machine code of each helper, and again in each caller."""

    def create_library(name: str) -> Any:
        return (_Unfinished if name in helpers else JITCodeLibrary)(codegen, name)

    def set_env(name: str, environment: Any) -> None:
        if codegen._engine.is_symbol_defined(name):
            type(codegen).set_env(codegen, name, environment)

    with (
        _replaced(codegen, "create_library", create_library),
        _replaced(codegen, "set_env", set_env),
    ):
        yield
