"""The trees of a path or a cycle are intervals: draw the lower end."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.state.growing_tree import Sapling, sow, sprout


class Interval(NamedTuple):
    root: int  # or NONE
    lowest: int
    choices: int


@inlined
def _extend(sapling: Sapling, root: int, direction: int, length: int) -> None:
    order, slot = sapling.tree.graph.order, 0
    for distance in range(1, length + 1):
        vertex = root + direction * distance
        wraps = order == 2 and not 0 <= vertex < order
        slot = sprout(sapling, slot, vertex % order, i64(wraps))


@implements(step, Interval)
def _step(move: Interval, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    n, lower_end = sapling.tree.n, move.lowest + below(rng, move.choices)
    root = lower_end if move.root == NONE else move.root
    sow(sapling, root)
    _extend(sapling, root, -1, root - lower_end)
    _extend(sapling, root, 1, n - sapling.size[0])
    return n, True
