"""A leaf comes off, walks, and sticks where it first hits the tree.

The walk from one place to the other is as likely as its reverse, step for step. So the move is
symmetric if the leaf is a uniform vertex, even when long walks are refused; and if it is a uniform
leaf, a tree weighs its number of leaves.

Source: Botet and Jullien (1985), and its modification in Fredes and Marckert, section 5.3.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import degree, follow
from gpusubtree.replica.state.occupancy import slot_at
from gpusubtree.replica.state.parent_tree import Arc, ParentTree, is_loose_leaf, move_leaf

MARK_CELLS = 3
_STEPS_LEFT, _LEAF, _HERE = range(MARK_CELLS)


class Rewalk(NamedTuple):
    draws_leaves: bool  # the original chain
    patience: int  # the steps of a walk before its move is refused
    mark: Row


@inlined
def _loosen(move: Rewalk, tree: ParentTree, rng: Row) -> None:
    while True:
        slot = below(rng, tree.n)
        if is_loose_leaf(tree, slot):
            mark = move.mark
            mark[_STEPS_LEFT], mark[_LEAF], mark[_HERE] = (
                move.patience,
                slot,
                tree.sites.vertex[slot],
            )
            return
        if not move.draws_leaves:
            return


@implements(step, Rewalk)
def _step(move: Rewalk, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    mark = move.mark
    if mark[_STEPS_LEFT] == 0:
        _loosen(move, tree, rng)
    leaf, here, steps = mark[_LEAF], mark[_HERE], min(budget, mark[_STEPS_LEFT])
    for done in range(steps):
        there, copy = follow(tree.graph, here, below(rng, degree(tree.graph, here)))
        slot = slot_at(tree.sites, there)
        if slot != NONE and slot != leaf:
            move_leaf(tree, leaf, Arc(slot, NONE, here, copy))
            mark[_STEPS_LEFT] = 0
            return done + 1, True
        here = there
    mark[_STEPS_LEFT], mark[_HERE] = mark[_STEPS_LEFT] - steps, here
    return steps + 1, mark[_STEPS_LEFT] == 0
