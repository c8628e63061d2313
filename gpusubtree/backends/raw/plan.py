"""One way to do a launch of `advance` with a hand-written kernel."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends.architectures import WARP
from gpusubtree.backends.raw.source import Variant
from gpusubtree.replica.core.layout import PerReplica

THREADS_PER_BLOCK = 64  # small blocks spread a few thousand replicas over every multiprocessor

FORMS = {"warp": WARP, "shared": WARP, "thread": 1}
"""The threads that each gives a replica. `shared` keeps its tree in shared memory."""

Tensors = dict[str, np.ndarray | PerReplica]


class DeviceLimits(NamedTuple):
    threads: int  # that keep it busy
    shared_bytes: int  # the most that a block may ask for


@dataclass(frozen=True)
class Plan:
    form: str
    variant: Variant
    arguments: dict[str, Any]
    """Besides the rows, the target, the budget, and the replicas' streams and steps."""
    extras: Tensors = field(default_factory=dict)
    """Tables to upload, and scratch to allocate for the rows of one launch."""
    shared_bytes: int = 0
    pauses_anywhere: bool = False
    """Whether its allowance of rounds bounds a launch, however large the tree."""

    @property
    def lanes(self) -> int:
        return FORMS[self.form]

    @property
    def threads_per_block(self) -> int:
        return WARP if self.shared_bytes else THREADS_PER_BLOCK


def fields_of(named: Any, names: str, prefix: str = "") -> dict[str, Any]:
    """Some fields of a named tuple, as a kernel's arguments."""
    return {prefix + name: getattr(named, name) for name in names.split()}
