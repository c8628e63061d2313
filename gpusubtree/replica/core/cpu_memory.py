"""A CPU's atomic operations on cells of int64, and its hint to fetch a cell.

They are not for CUDA, and rows must be bare pointers, as they are unless bounds are checked.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _atomic(operation: str) -> Any:
    @intrinsic
    def fetch_and_apply(_: Any, row: Any, cell: Any, operand: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            address = builder.gep(values[0], [values[1]])
            return builder.atomic_rmw(operation, address, values[2], "seq_cst")

        return types.int64(row, types.int64, types.int64), generate

    return fetch_and_apply


fetch_add, fetch_min, exchange = _atomic("add"), _atomic("min"), _atomic("xchg")


@intrinsic
def atomic_load(_: Any, row: Any, cell: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(builder.gep(values[0], [values[1]]), "seq_cst", 8)

    return types.int64(row, types.int64), generate


@intrinsic
def prefetch(_: Any, row: Any, cell: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        address = builder.bitcast(builder.gep(values[0], [values[1]]), byte)
        to_read, into_every_cache, of_data = word(0), word(3), word(1)
        builder.call(hint, [address, to_read, into_every_cache, of_data])

    return types.void(row, types.int64), generate
