"""Naming compiled routines, in memory and in numba's cache on disk."""

import functools
import hashlib
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

from gpusubtree.backends.base import Routine
from gpusubtree.backends.numba_internals.dispatchers import checks_bounds

_COMPILED = "replica/**/*.py", "graphs/infinite_tree.py", "backends/numba_internals/*.py"


def kind_of(value: Any) -> Hashable:
    """Tells apart what `numba.typeof` does, for a backend's own arrays, in far less time."""
    if isinstance(value, tuple):
        return type(value), *map(kind_of, value)
    return getattr(value, "dtype", type(value).__name__), getattr(value, "ndim", 0)


def name_for_cache(driver: Callable[..., None], routine: Routine, kind: Hashable) -> None:
    """Give a driver a cache entry of its own, for this signature and this version of the source.

    numba's cache does not notice edits in other files, and processes race when they add different
    signatures to one entry.
    """
    identity = f"{source_digest()} {checks_bounds()} {kind}"
    driver.__qualname__ = f"{routine.__name__}_{hashlib.sha256(identity.encode()).hexdigest()[:20]}"


@functools.cache
def source_digest() -> str:
    package = Path(__file__).parents[1]
    sources = [source for pattern in _COMPILED for source in sorted(package.glob(pattern))]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
