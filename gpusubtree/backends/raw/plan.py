"""One way to do a launch of `advance` with a hand-written kernel."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends.raw.source import Variant
from gpusubtree.replica.core.layout import PerReplica

THREADS_PER_BLOCK = 64  # small blocks spread a few thousand replicas over every multiprocessor

FORMS = ("warp", "shared", "thread")
"""The forms that a user may ask for. A kernel that lacks that form runs in its likeliest."""

Tensors = dict[str, np.ndarray | PerReplica]


class DeviceLimits(NamedTuple):
    shared_bytes: int  # the most that a block may ask for


@dataclass(frozen=True)
class Plan:
    form: str
    variant: Variant
    arguments: dict[str, Any]
    """The kernel's arguments, besides the rows, target, budget, and the replicas' streams and
    steps.
    """
    extras: Tensors = field(default_factory=dict)
    """The tables to upload, and the scratch to allocate for the rows of one launch."""
    shared_bytes: int = 0
    lanes: int = 1
    """The threads that share a replica, within a block."""
    threads_per_block: int = THREADS_PER_BLOCK
    most_blocks: int = 1
    """How many blocks a replica can use, if there are too few replicas to fill the GPU."""
    pauses_anywhere: bool = False
    """Whether a launch can be kept short, however large the tree."""


def fields_of(named: Any, names: str, prefix: str = "") -> dict[str, Any]:
    """Some fields of a named tuple, as a kernel's arguments."""
    return {prefix + name: getattr(named, name) for name in names.split()}
