"""The decorators of hot loops that run only on the host."""

import contextlib
from typing import cast

import numba

from gpusubtree.replica.core.compiled import F


def host_compiled(function: F, *, allocates: bool = True) -> F:
    """numba's cache watches one file, so such a function may call helpers of its own file only."""
    dispatcher = numba.njit(nogil=True, _nrt=allocates)(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        dispatcher.enable_caching()
    return cast(F, dispatcher)


def in_place(function: F) -> F:
    """For one that makes no array, and so need not count references at each call of a helper."""
    return host_compiled(function, allocates=False)
