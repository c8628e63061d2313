"""The dialect of replica code: its decorators and casts."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload, register_jitable

from gpusubtree.errors import InputError
from gpusubtree.replica.core.private_names import compiles_quickly

F = TypeVar("F", bound=Callable[..., Any])

Row: TypeAlias = Any
"""An array on the host. In replica code, it is the integers that this replica sees of it."""

NONE = -1
"""The number that stands for no slot, no parent and no link."""

# numba widens u32 arithmetic and turns u64-with-signed into signed or float: cast every step.
u32 = cast(Callable[[int], int], np.uint32)
u64 = cast(Callable[[int], int], np.uint64)
i64 = cast(Callable[[int], int], np.int64)

# Calls would cost more than the steps, and a wrapper for C would compile each helper twice.
_JIT_OPTIONS = {"forceinline": True} | ({"no_cfunc_wrapper": True} if compiles_quickly() else {})

HELPER_NAMES: set[str] = set()
"""The functions that exist only to be inlined."""


def inlined(function: F) -> F:
    """Make a function callable from replica code on either target."""
    HELPER_NAMES.add(function.__qualname__)
    return cast(F, register_jitable(**_JIT_OPTIONS)(function))


@inlined
def all_of(first: bool, second: bool, third: bool) -> bool:
    """Whether all three hold, in one jump.

    LLVM makes one of each `&` in a condition, and a CPU must guess them all.
    """
    return i64(first) + i64(second) + i64(third) == 3


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest set bit, in an int64 that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """The float a b + c with one rounding, which every target gives alike."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fma(*values)

    return types.float64(types.float64, types.float64, types.float64), generate


_dispatchers: dict[Callable[..., Any], dict[type, Callable[..., Any]]] = {}


def dispatched(declaration: F) -> F:
    """Declare a function whose body is chosen, at compile time, by its first argument's class."""
    cases = _dispatchers[declaration] = {}

    @overload(declaration, jit_options=_JIT_OPTIONS, strict=False)
    def choose(subject: Any, *_: Any) -> Callable[..., Any]:
        return cases[subject.instance_class]

    return declaration


def implements(declaration: Callable[..., Any], *classes: type) -> Callable[[F], F]:
    """Give the body of a `dispatched` function for some named-tuple classes."""

    def register(case: F) -> F:
        if again := [kind for kind in classes if is_implemented(declaration, kind)]:
            raise InputError(  # or numba would go on with the old body, in silence
                f"{again[0].__name__} already has its {declaration.__name__}. To change that, "
                "define the class again too."
            )
        HELPER_NAMES.add(case.__qualname__)
        _dispatchers[declaration].update(dict.fromkeys(classes, case))
        return case

    return register


def is_implemented(declaration: Callable[..., Any], kind: type) -> bool:
    return kind in _dispatchers[declaration]


def implementations_for(kind: type) -> list[Callable[..., Any]]:
    return [cases[kind] for cases in _dispatchers.values() if kind in cases]
