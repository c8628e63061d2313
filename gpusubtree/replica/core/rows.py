"""How a launch's arguments look from inside one replica.

Arguments are nested tuples. A two-dimensional array is batched, and replica r sees its row r;
a one-dimensional array is shared; a scalar passes through. Arrays arrive as bare pointers, which
spares every access a test for negative indices. With NUMBA_BOUNDSCHECK=1 they stay arrays.
"""

from collections.abc import Callable
from typing import Any

from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from gpusubtree.replica.core.compiled import JIT_OPTIONS


def rows_of(arguments: tuple[Any, ...], replica: int) -> tuple[Any, ...]:
    raise NotImplementedError("rows_of exists only in compiled code")


@overload(rows_of, jit_options=JIT_OPTIONS, strict=False)
def _compile_rows_of(arguments: Any, replica: Any) -> Callable[..., Any]:
    names: dict[str, Any] = {"pointer_to": _pointer_to}

    def expression(kind: Any, path: str) -> str:
        if isinstance(kind, types.Array):
            view = f"{path}[replica]" if kind.ndim == 2 else path
            return view if config.BOUNDSCHECK else f"pointer_to({view})"
        if not isinstance(kind, types.BaseTuple):
            return path
        fields = "".join(f"{expression(field, f'{path}[{i}]')}, " for i, field in enumerate(kind))
        if not isinstance(kind, types.BaseNamedTuple):
            return f"({fields})"
        names[kind.instance_class.__name__] = kind.instance_class
        return f"{kind.instance_class.__name__}({fields})"

    return eval(f"lambda arguments, replica: {expression(arguments, 'arguments')}", names)


@intrinsic
def _pointer_to(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), generate


@intrinsic
def four_words(_: Any) -> Any:
    """Four uint32 in the caller's frame, which the compiler keeps in registers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(types.uint32), size=4)

    return types.CPointer(types.uint32)(), generate
