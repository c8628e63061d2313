"""A uniform tree from a list of them all.

The list has each tree once, so a uniform index gives the uniform law.

Source: Fredes and Marckert, section 3.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, i64, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.state.growing_tree import GrowingTree, add_leaf, initialise


class Listed(NamedTuple):
    trees: int
    parent: Row  # tree after tree, as are the next two
    vertex: Row
    copy: Row


@implements(step, Listed)
def _step(move: Listed, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    n = growing.tree.n
    first = below(rng, move.trees) * n
    initialise(growing, move.vertex[first])
    for cell in range(first + 1, first + n):
        add_leaf(growing, i64(move.parent[cell]), move.vertex[cell], i64(move.copy[cell]))
    return n, True
