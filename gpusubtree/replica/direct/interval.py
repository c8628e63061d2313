"""The trees of a path or a cycle are intervals: draw the lower end.

Each lower end gives another tree, and every tree has one, so the law is uniform.

Source: Fredes and Marckert, section 1.2.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.state.growing_tree import GrowingTree, add_leaf, initialise


class Interval(NamedTuple):
    root: int  # or NONE
    lowest: int
    choices: int


@inlined
def _extend(growing: GrowingTree, root: int, direction: int, length: int) -> None:
    order, slot = growing.tree.graph.order, 0
    for distance in range(1, length + 1):
        vertex = root + direction * distance
        wraps = order == 2 and not 0 <= vertex < order
        slot = add_leaf(growing, slot, vertex % order, i64(wraps))


@implements(step, Interval)
def _step(move: Interval, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    n, lower_end = growing.tree.n, move.lowest + below(rng, move.choices)
    root = lower_end if move.root == NONE else move.root
    initialise(growing, root)
    _extend(growing, root, -1, root - lower_end)
    _extend(growing, root, 1, n - growing.size[0])
    return n, True
