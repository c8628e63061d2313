"""The decorators of hot loops that run only on the host."""

from typing import cast

from gpusubtree.backends.numba_internals.dispatchers import cached, cpu_function
from gpusubtree.replica.core.compiled import F


def host_compiled(function: F, *, allocates: bool = True) -> F:
    """Compile a function for the host.

    numba's cache watches one file, so such a function's `inlined` helpers must be in its own.
    """
    return cast(F, cached(cpu_function(function, allocates=allocates)))


def in_place(function: F) -> F:
    """Compile a function that makes no array, and so need not count references at each call."""
    return host_compiled(function, allocates=False)
