"""Compiling a function whose helpers exist only to be inlined.

numba would make machine code of each helper, and again in each caller. It is changed only for the
length of such a compilation, and under its own lock.
"""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock

from gpusubtree.replica.core.compiled import HELPER_NAMES


def inline_helpers(dispatcher: Any) -> None:
    """Whenever it is compiled."""
    compile_plainly = dispatcher.compile

    def compile_inlining(signature: Any) -> Any:
        with global_compiler_lock, _no_garbage_collection(), _unfinished_helpers(dispatcher):
            return compile_plainly(signature)

    dispatcher.compile = compile_inlining


@contextlib.contextmanager
def replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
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
def _unfinished_helpers(dispatcher: Any) -> Iterator[None]:
    codegen, own_name = dispatcher.targetctx.codegen(), dispatcher.py_func.__qualname__

    def create_library(self: Any, name: str) -> Any:
        is_helper = name in HELPER_NAMES and name != own_name
        return (_Unfinished if is_helper else JITCodeLibrary)(self, name)

    def set_env(self: Any, name: str, environment: Any) -> None:
        if self._engine.is_symbol_defined(name):
            set_any_env(self, name, environment)

    kind, set_any_env = type(codegen), type(codegen).set_env
    with replaced(kind, "create_library", create_library), replaced(kind, "set_env", set_env):
        yield
