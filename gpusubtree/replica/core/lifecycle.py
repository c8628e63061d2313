"""The three routines that run every sampler: begin, advance and read.

A sampler plugs in by implementing `set_first_tree`, `step` and `write_out` for its named tuples.
"""

from typing import Any, NamedTuple

import numpy as np

from gpusubtree.replica.core.compiled import Row, dispatched, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.random import copy_stream, local_stream, open_stream
from gpusubtree.replica.core.streams import PLACEMENT, StreamKey


class Replica(NamedTuple):
    rng: Row
    steps: Row  # one cell: the steps completed
    state: Any


class TreeRows(NamedTuple):
    """One tree, with the root in slot 0 and parents before their children."""

    parent: Row
    vertex: Row
    copy: Row  # which parallel edge leads to the parent


def replica_layout(state: Any) -> Replica:
    return Replica(PerReplica(4, np.uint32), PerReplica(1, np.int64), state)


def tree_layout(width: int) -> TreeRows:
    return TreeRows(PerReplica(width), PerReplica(width, np.int64), PerReplica(width))


@dispatched
def set_first_tree(start: Any, state: Any, rng: Row) -> None:
    """Turn a zeroed state into the first tree."""
    raise NotImplementedError


@dispatched
def step(move: Any, state: Any, rng: Row, budget: int) -> tuple[int, bool]:
    """Work on one step. Return the work done, and whether the step is complete.

    A long step stops once it has used its budget, and the next call takes it up again.
    """
    raise NotImplementedError


@dispatched
def write_out(view: Any, state: Any, tree: TreeRows, rng: Row, has_moved: bool) -> None:
    """Write the current tree on zeroed rows, without changing the chain's future."""
    raise NotImplementedError


@inlined
def begin(row: int, start: Any, replica: Replica, key: StreamKey) -> None:
    open_stream(replica.rng, key.seed, key.purpose, key.first_replica + row, 0)
    set_first_tree(start, replica.state, replica.rng)


@inlined
def advance(row: int, move: Any, replica: Replica, target: int, budget: int) -> None:
    """Run until `target` steps are complete or the budget of work is spent."""
    rng, steps = local_stream(), replica.steps[0]
    copy_stream(replica.rng, rng)
    while steps < target and budget > 0:
        work, complete = step(move, replica.state, rng, budget)
        budget -= work
        steps += complete
    copy_stream(rng, replica.rng)
    replica.steps[0] = steps


@inlined
def read(row: int, view: Any, replica: Replica, tree: TreeRows, key: StreamKey) -> None:
    rng, steps = local_stream(), replica.steps[0]
    open_stream(rng, key.seed, key.purpose + PLACEMENT, key.first_replica + row, steps)
    write_out(view, replica.state, tree, rng, steps > 0)
