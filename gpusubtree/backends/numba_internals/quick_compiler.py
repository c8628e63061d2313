"""The quick compiler: numba's own, less the work that our code has no use for.

numba would make machine code of each inlined helper, and again in each caller. And replica code
has only numbers, tuples, ranges and pointers, so it needs few passes and little of the library.
numba is changed only for the length of such a compilation, and under its own lock.
"""

import contextlib
import gc
import importlib
import pkgutil
from collections.abc import Iterator
from typing import Any

from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager

from gpusubtree.replica.core.compiled import HELPER_NAMES
from gpusubtree.replica.core.private_names import LIBRARY, PASSES


@contextlib.contextmanager
def shortcuts(dispatcher: Any, *, lean: bool) -> Iterator[None]:
    """The changes to numba while it compiles a function. `lean` also cuts passes and library."""
    with global_compiler_lock, _no_garbage_collection(), contextlib.ExitStack() as changes:
        if lean:
            changes.enter_context(_small_library(dispatcher))
            changes.enter_context(_few_passes(dispatcher.py_func))
        changes.enter_context(_unfinished_helpers(dispatcher))
        yield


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
    """Pause the garbage collector, which would take an eighth of the time, and free little."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


class _Unfinished(JITCodeLibrary):
    """A helper's code, which is left for its caller to optimise.

    It keeps its own first passes, without which a loop over a range has two counters.
    """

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
def _unfinished_helpers(dispatcher: Any) -> Iterator[None]:
    codegen, own_name = dispatcher.targetctx.codegen(), dispatcher.py_func.__qualname__

    def create_library(self: Any, name: str) -> Any:
        is_helper = name in HELPER_NAMES and name != own_name
        return (_Unfinished if is_helper else JITCodeLibrary)(self, name)

    def set_env(self: Any, name: str, environment: Any) -> None:
        if self._engine.is_symbol_defined(name):
            set_any_env(self, name, environment)

    kind, set_any_env = type(codegen), type(codegen).set_env
    with _replaced(kind, "create_library", create_library), _replaced(kind, "set_env", set_env):
        yield


@contextlib.contextmanager
def _small_library(dispatcher: Any) -> Iterator[None]:
    """Keep numba from importing its NumPy, strings and containers, and trying them at each
    operator.
    """
    for name in LIBRARY:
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


def _few_passes(driver: Any) -> contextlib.AbstractContextManager[None]:
    all_passes = compiler.Compiler.define_pipelines

    def define_pipelines(self: Any) -> list[Any]:
        function = self.state.func_id.func
        if function is not driver and function.__qualname__ not in HELPER_NAMES:
            return all_passes(self)
        pipeline = PassManager("replica code")
        pipeline._ENFORCING = False  # or it would analyse the code again after every pass
        for name in PASSES:
            pipeline.add_pass(pkgutil.resolve_name(f"numba.core.{name}"))
        pipeline.finalize()
        return [pipeline]

    return _replaced(compiler.Compiler, "define_pipelines", define_pipelines)
