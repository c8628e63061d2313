"""A CPU's atomic operations on cells of int64, and its hint to fetch a cell. Not for CUDA."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, row = signature.args[0], values[0]
    if isinstance(kind, types.Array):  # as rows are when bounds are checked
        row = context.make_array(kind)(context, builder, row).data
    return builder.gep(row, [values[1]])


def _atomic(operation: str) -> Any:
    @intrinsic
    def fetch_and_apply(_: Any, row: Any, cell: Any, operand: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            address = _address(context, builder, signature, values)
            return builder.atomic_rmw(operation, address, values[2], "seq_cst")

        return types.int64(row, types.int64, types.int64), generate

    return fetch_and_apply


fetch_add, fetch_min, exchange = _atomic("add"), _atomic("min"), _atomic("xchg")


@intrinsic
def atomic_load(_: Any, row: Any, cell: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, values), "seq_cst", 8)

    return types.int64(row, types.int64), generate


@intrinsic
def prefetch(_: Any, row: Any, cell: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        address = builder.bitcast(_address(context, builder, signature, values), byte)
        to_read, into_every_cache, of_data = word(0), word(3), word(1)
        builder.call(hint, [address, to_read, into_every_cache, of_data])

    return types.void(row, types.int64), generate
