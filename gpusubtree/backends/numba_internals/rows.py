"""How a launch's nested tuples of arguments look from inside one replica.

A two-dimensional array is batched, and replica r sees its row r. A one-dimensional array is shared,
and a scalar passes through. Arrays arrive as bare pointers, which spares every access a test for
negative indices. With NUMBA_BOUNDSCHECK=1 they stay arrays.
"""

import itertools
import operator
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpusubtree.backends.numba_internals.dispatchers import checks_bounds
from gpusubtree.replica.core.layout import leaves

_ARRAY = struct.Struct("Pqq")  # its address, the bytes from one row to the next, a row's length
_INTEGER = struct.Struct("q16x")
_CELLS_PER_LEAF = _ARRAY.size // 8


@intrinsic
def rows_of(_: Any, arguments: Any, replica: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def seen(kind: Any, place: tuple[int, ...]) -> Any:
            value = builder.extract_value(values[0], place)
            if not isinstance(kind, types.Array):
                return value
            row = kind.copy(ndim=1)
            if kind.ndim == 2:
                take_row = context.get_function(operator.getitem, row(kind, replica))
                value = take_row(builder, (value, values[1]))
            return (
                value if checks_bounds() else context.make_array(row)(context, builder, value).data
            )

        return _assembled(context, builder, arguments, seen)

    return _type_seen(arguments)(arguments, replica), generate


def cells_of(arguments: Any) -> bytes:
    """The arguments as flat cells for a CPU.

    numba's own unpacking of nested tuples takes longer to compile than most moves.
    """
    return b"".join(map(_cells_of_leaf, leaves(arguments)))


def _cells_of_leaf(leaf: Any) -> bytes:
    if isinstance(leaf, np.ndarray):
        return _ARRAY.pack(leaf.ctypes.data, leaf.strides[0], leaf.shape[-1])
    return _INTEGER.pack(leaf) if type(leaf) is int else np.array(leaf).tobytes().ljust(_ARRAY.size)


@intrinsic
def rows_in_cells(_: Any, arguments_type: Any, cells: Any, replica: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first_cell = context.make_array(cells)(context, builder, values[1]).data
        starts = itertools.count(0, _CELLS_PER_LEAF)

        def load(kind: Any, cell: int) -> Any:
            address = builder.gep(first_cell, [ir.IntType(64)(cell)])
            address = builder.bitcast(address, context.get_data_type(kind).as_pointer())
            return context.unpack_value(builder, kind, address)

        def seen(kind: Any, _: tuple[int, ...]) -> Any:
            start = next(starts)
            if not isinstance(kind, types.Array):
                return load(kind, start)
            row = load(types.voidptr, start)
            if kind.ndim == 2:
                row = builder.gep(row, [builder.mul(values[2], load(types.int64, start + 1))])
            row = builder.bitcast(row, context.get_data_type(kind.dtype).as_pointer())
            if not checks_bounds():
                return row
            array = context.make_array(_type_seen(kind))(context, builder)
            size = ir.IntType(64)(context.get_abi_sizeof(row.type.pointee))
            shape = [load(types.int64, start + 2)]
            context.populate_array(
                array, data=row, shape=shape, strides=[size], itemsize=size, meminfo=None
            )
            return array._getvalue()

        return _assembled(context, builder, arguments_type.instance_type, seen)

    return _type_seen(arguments_type.instance_type)(arguments_type, cells, replica), generate


def _assembled(
    context: Any, builder: Any, kind: Any, seen: Callable[..., Any], place: tuple[int, ...] = ()
) -> Any:
    if not isinstance(kind, types.BaseTuple):
        return seen(kind, place)
    fields = [_assembled(context, builder, own, seen, (*place, i)) for i, own in enumerate(kind)]
    return context.make_tuple(builder, _type_seen(kind), fields)


def _type_seen(kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        named = getattr(kind, "instance_class", None)
        return types.BaseTuple.from_types([*map(_type_seen, kind)], named)
    if isinstance(kind, types.Array):
        return kind.copy(ndim=1) if checks_bounds() else types.CPointer(kind.dtype)
    return kind
