"""A launch's arguments, in the form that a routine takes on the CPU."""

import weakref
from typing import Any

from gpusubtree.backends.compile_cache import kind_of
from gpusubtree.backends.numba_internals.rows import cells_of


class Packed:
    def __init__(self, argument: Any) -> None:
        self._argument = argument  # so that its id, and the addresses in the cells, stay good
        self.kind, self.cells = kind_of(argument), cells_of(argument)


_kept: weakref.WeakValueDictionary[int, Packed] = weakref.WeakValueDictionary()


def packed(argument: Any) -> Packed:
    """An argument in its packed form.

    That is reused for as long as it is kept, since packing can take longer than a launch's work.
    """
    if not isinstance(argument, tuple):
        return Packed(argument)
    if (found := _kept.get(id(argument))) is None:
        found = _kept[id(argument)] = Packed(argument)
    return found
