"""Describing a replica's state before it is allocated."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np


@dataclass(frozen=True)
class PerReplica:
    """A stand-in for a zeroed tensor of shape (replicas, width), in a tuple of launch arguments."""

    width: int
    dtype: type[np.generic] = np.int32
    is_scratch: bool = False
    """Whether what another replica left in the tensor does as well as zeros."""
    ndim: ClassVar[int] = 2


def map_leaves(function: Callable[[Any], Any], nested: Any) -> Any:
    """Rebuild nested tuples, named or not, with `function` applied to everything else."""
    if not isinstance(nested, tuple):
        return function(nested)
    fields = [map_leaves(function, field) for field in nested]
    return type(nested)(*fields) if hasattr(nested, "_fields") else tuple(fields)


def leaves(nested: Any) -> list[Any]:
    if not isinstance(nested, tuple):
        return [nested]
    found = []
    for field in nested:
        found += leaves(field) if isinstance(field, tuple) else [field]
    return found


def as_scratch(layout: Any) -> Any:
    return map_leaves(
        lambda leaf: (
            PerReplica(leaf.width, leaf.dtype, True) if isinstance(leaf, PerReplica) else leaf
        ),
        layout,
    )


def is_batched(leaf: Any) -> bool:
    """Whether it has a row for each replica, be it real or only laid out."""
    return getattr(leaf, "ndim", 0) == 2


def bytes_per_replica(nested: Any) -> int:
    return sum(map(row_bytes, filter(is_batched, leaves(nested))))


def row_bytes(tensor: Any) -> int:
    width = tensor.width if isinstance(tensor, PerReplica) else tensor.shape[1]
    return width * np.dtype(tensor.dtype).itemsize
