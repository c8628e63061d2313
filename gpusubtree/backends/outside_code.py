"""A fingerprint of the replica code that a user has written, which keys its cache and checkpoints.

It is taken from the functions as they were loaded and not from their files, since a notebook has
none, and a file may have been edited since it was imported.
"""

import functools
import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from gpusubtree.replica.core.compiled import implementations_for

_LIBRARIES = {"gpusubtree", "numba", "numpy", *sys.stdlib_module_names} - {"__main__"}


def outside_classes(nested: Any) -> list[type]:
    """The classes of a user's own named tuples, among nested arguments."""
    if not isinstance(nested, tuple):
        return []
    own = [type(nested)] if _is_outside(type(nested).__module__) else []
    return own + [found for field in nested for found in outside_classes(field)]


def outside_digest(nested: Any) -> str:
    """A digest of all the code that those classes can run. It is empty if there are none."""
    return "".join(map(_digest_of, outside_classes(nested)))


@functools.cache  # since numba too reads a function's globals only once
def _digest_of(move_class: type) -> str:
    return hashlib.sha256("\n".join(_facts(move_class, (), set())).encode()).hexdigest()


def _is_outside(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES


def _facts(thing: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    """All that the compiler takes from a thing, which is used by code that has these names."""
    thing = getattr(thing, "py_func", thing)
    if isinstance(thing, np.ndarray):
        yield f"{thing.dtype} {thing.shape} {thing.tobytes().hex()}"
    elif isinstance(thing, tuple | list):
        for item in thing:
            yield from _facts(item, names, seen)
    elif isinstance(thing, CodeType):
        yield f"{thing.co_code.hex()} {thing.co_names}"
        yield from _facts(thing.co_consts, names, seen)
    elif isinstance(thing, ModuleType):
        yield thing.__name__
        if _is_outside(thing.__name__):
            used = [vars(thing)[name] for name in names if name in vars(thing)]
            yield from _facts([x for x in used if x is not thing], names, seen)
    elif isinstance(thing, FunctionType | type):
        yield f"{thing.__qualname__} {getattr(thing, '_fields', '')}"
        if _is_outside(thing.__module__) and id(thing) not in seen:
            seen.add(id(thing))
            yield from _facts(*_parts_of(thing), seen)
    else:
        yield repr(thing).partition(" at 0x")[0]


def _parts_of(thing: FunctionType | type) -> tuple[list[Any], tuple[str, ...]]:
    if isinstance(thing, type):
        return [*implementations_for(thing), *getattr(thing, "_field_defaults", {}).values()], ()
    names = _names_in(thing.__code__)
    used = [thing.__globals__[name] for name in names if name in thing.__globals__]
    enclosed = [cell.cell_contents for cell in thing.__closure__ or ()]
    return [thing.__code__, thing.__defaults__, used, enclosed], names


def _names_in(code: CodeType) -> tuple[str, ...]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return sum(inner, code.co_names)
