"""Compiling replica code for the CPU, in several processes if several routines are new.

numba compiles one function at a time. A helper process runs this module, and leaves its routines in
the cache on disk. If it fails, they are simply compiled here.
"""

import contextlib
import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

import numba
import numpy as np

from gpusubtree.backends.base import Launch, Routine
from gpusubtree.backends.compile_cache import with_cache
from gpusubtree.backends.cpu_arguments import Packed, packed
from gpusubtree.backends.numba_internals.dispatchers import cpu_function, has_cache, load_from_cache
from gpusubtree.backends.numba_internals.rows import rows_in_cells
from gpusubtree.backends.outside_code import outside_classes
from gpusubtree.backends.processes import start_module
from gpusubtree.replica.core.layout import map_leaves

log = logging.getLogger(__name__)

RunRows = Callable[[int, int], None]
"""A compiled routine, which takes the first row and the row after the last."""

_loaded: dict[Hashable, Any] = {}


def compiled(routine: Routine, arguments: tuple[Any, ...]) -> RunRows:
    """The routine on these arguments, which the caller must keep alive."""
    parts = [*map(packed, arguments)]
    key = _key(routine, parts)
    if key not in _loaded and not _is_ready(routine, arguments):
        log.info("Compiling '%s' for the CPU; later runs reuse it.", routine.__name__)
        driver, signature = _driver(routine, arguments)
        _loaded[key] = driver.compile(signature)
    cells = np.frombuffer(bytearray().join(part.cells for part in parts), np.int64)
    return partial(_loaded[key], None, cells)  # a type has no value at run time


def compile_together(launches: Iterable[Launch], cores: int) -> None:
    """Compile some launches side by side.

    This process takes the first, which is the slowest; if that is ready, nothing is done.
    """
    launches = iter(launches)
    if _is_ready(*(slowest := next(launches))) or not has_cache(_driver(*slowest)[0]):
        return
    others = [launch for launch in launches if not _is_ready(*launch)]
    count = min(cores - 1, len(others))
    with contextlib.ExitStack() as exits:
        helpers = []
        for share in (others[first::count] for first in range(count)):
            with contextlib.suppress(OSError):
                helper = exits.enter_context(start_module(__name__, stderr=subprocess.DEVNULL))
                exits.callback(helper.kill)
                pickle.dump([*map_leaves(_emptied, tuple(share))], helper.stdin)
                helper.stdin.close()
                helpers.append(helper)
        compiled(*slowest)
        for helper in helpers:
            helper.wait()


def _emptied(leaf: Any) -> Any:
    return np.zeros((0,) * leaf.ndim, leaf.dtype) if isinstance(leaf, np.ndarray) else leaf


def _key(routine: Routine, parts: Iterable[Packed]) -> Hashable:
    return routine, *(part.kind for part in parts)


def _is_ready(routine: Routine, arguments: tuple[Any, ...]) -> bool:
    key = _key(routine, map(packed, arguments))
    if key not in _loaded and (found := load_from_cache(*_driver(routine, arguments))):
        _loaded[key] = found
    return key in _loaded


def _driver(routine: Routine, example: tuple[Any, ...]) -> tuple[Any, tuple[Any, ...]]:
    def run_rows(arguments_type: Any, cells: np.ndarray, first: int, last: int) -> None:
        for row in range(first, last):
            routine(row, *rows_in_cells(arguments_type, cells, row))

    # A user's code may call on all of numba's library.
    jit = partial(cpu_function, allocates=False, lean=not outside_classes(example))
    arguments_type = numba.types.TypeRef(numba.typeof(example))
    signature = arguments_type, numba.int64[::1], numba.int64, numba.int64
    return with_cache(jit, run_rows, routine, example), signature


def _serve() -> None:
    for launch in pickle.load(sys.stdin.buffer):
        compiled(*launch)
    os._exit(0)  # tidying up would keep the parent waiting
