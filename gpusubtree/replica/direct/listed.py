"""A uniform tree from a list of them all."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, i64, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.state.growing_tree import Sapling, sow, sprout


class Listed(NamedTuple):
    trees: int
    parent: Row  # tree after tree, as are the next two
    vertex: Row
    copy: Row


@implements(step, Listed)
def _step(move: Listed, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    n = sapling.tree.n
    first = below(rng, move.trees) * n
    sow(sapling, move.vertex[first])
    for cell in range(first + 1, first + n):
        sprout(sapling, i64(move.parent[cell]), move.vertex[cell], i64(move.copy[cell]))
    return n, True
