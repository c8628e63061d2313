"""The decorator of counting's hot loops."""

import contextlib
from typing import cast

import numba

from gpusubtree.replica.compiled import F


def host_compiled(function: F) -> F:
    """numba's cache watches one file, so such a function may call helpers of its own file only."""
    dispatcher = numba.njit(nogil=True)(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        dispatcher.enable_caching()
    return cast(F, dispatcher)
