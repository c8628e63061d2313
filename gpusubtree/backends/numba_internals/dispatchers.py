"""numba's compiled functions, and their cache on disk."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba

from gpusubtree.backends.numba_internals.inlining import inline_helpers


def checks_bounds() -> bool:
    return bool(numba.config.BOUNDSCHECK)


def cpu_function(function: Callable[..., Any], *, allocates: bool) -> Any:
    """Unless it allocates, neither it nor its helpers count references, which triples a step."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, _nrt=allocates)(function)
    inline_helpers(dispatcher)
    return cached(dispatcher)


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
