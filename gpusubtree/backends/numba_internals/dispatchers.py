"""numba's compiled functions, and their cache on disk."""

import contextlib
import logging
from collections.abc import Callable
from typing import Any

import numba

from gpusubtree.replica.core.private_names import compiles_quickly

log = logging.getLogger(__name__)


def checks_bounds() -> bool:
    return bool(getattr(numba.config, "BOUNDSCHECK", False))


def cpu_function(function: Callable[..., Any], *, allocates: bool, lean: bool = False) -> Any:
    """A function for the CPU, compiled at its first call. `lean` is for our own replica code.

    Unless it allocates, neither it nor its helpers count references, which would triple a step.
    """
    if not compiles_quickly():
        return numba.njit(nogil=True)(function)
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, _nrt=allocates)(function)
    compile_plainly = dispatcher.compile

    def compile_quickly(signature: Any) -> Any:
        try:
            from gpusubtree.backends.numba_internals.quick_compiler import shortcuts

            with shortcuts(dispatcher, lean=lean and not checks_bounds()):
                return compile_plainly(signature)
        except Exception as error:  # a private name may have kept its spelling, but not its use
            failure = repr(error)
        compiled = compile_plainly(signature)  # which fails again if the code itself is at fault
        log.info("The quick compiler failed with this numba (%.200s); used the plain one.", failure)
        return compiled

    dispatcher.compile = compile_quickly
    return dispatcher


def cached(dispatcher: Any) -> Any:
    try:
        from gpusubtree.backends.numba_internals.disk_cache import give_a_cache

        give_a_cache(dispatcher)
    except (AttributeError, ImportError, RuntimeError, TypeError):  # numba's names have changed
        with contextlib.suppress(AttributeError, RuntimeError):  # the latter with no folder
            dispatcher.enable_caching()
    return dispatcher


def has_cache(dispatcher: Any) -> bool:
    """Whether what another process compiles could reach this one."""
    is_writable = getattr(getattr(dispatcher, "_cache", None), "is_writable", True)
    return (
        is_writable and getattr(getattr(dispatcher, "stats", None), "cache_path", None) is not None
    )


def load_from_cache(dispatcher: Any, signature: tuple[Any, ...]) -> Callable[..., Any] | None:
    """A compiled function from the disk, if there is one.

    numba's own look-up first imports its whole library, which takes most of a second.
    """
    with contextlib.suppress(AttributeError, OSError, TypeError):
        return dispatcher._cache._load_overload(signature, dispatcher.targetctx).entry_point
    return None
