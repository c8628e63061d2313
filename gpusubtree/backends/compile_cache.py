"""Naming compiled routines, in memory and in numba's cache on disk."""

import functools
import hashlib
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

from gpusubtree.backends.base import Routine
from gpusubtree.backends.numba_internals.dispatchers import cached, checks_bounds
from gpusubtree.backends.outside_code import outside_classes, outside_digest
from gpusubtree.replica.core.private_names import compiles_quickly

_COMPILED = (
    "replica/**/*.py",
    "samplers/retired/*.py",
    "graphs/infinite_tree.py",
    "backends/numba_internals/*.py",
)


def kind_of(value: Any) -> Hashable:
    """A key that tells arguments apart as `numba.typeof` does, in far less time."""
    if isinstance(value, tuple):
        return type(value), *map(kind_of, value)
    return getattr(value, "dtype", type(value).__name__), getattr(value, "ndim", 0)


def with_cache(
    jit: Callable[[Any], Any], driver: Callable[..., None], routine: Routine, example: Any
) -> Any:
    """A routine's compiled driver, with a cache entry for these arguments and this very code.

    numba's cache does not notice edits in other files, and processes race when they add different
    signatures to one entry.
    """
    code = code_digest(example), checks_bounds(), compiles_quickly()
    digest = hashlib.sha256(f"{code} {kind_of(example)}".encode()).hexdigest()
    driver.__qualname__ = f"{routine.__name__}_{digest[:20]}"
    # No later process could tell that a class of the main script is the one in the entry.
    is_importable = all(kind.__module__ != "__main__" for kind in outside_classes(example))
    return cached(jit(driver)) if is_importable else jit(driver)


def code_digest(arguments: Any) -> str:
    """A digest of all the replica code that these arguments can run: ours, and any user's."""
    return _source_digest() + outside_digest(arguments)


@functools.cache
def _source_digest() -> str:
    package = Path(__file__).parents[1]
    sources = [source for pattern in _COMPILED for source in sorted(package.glob(pattern))]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
