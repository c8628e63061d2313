"""Growing a tree from its root, one leaf at a time, by a rule that `gs.extend` is given."""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, dispatched, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.parent_tree import Arc, ParentTree, resized


class Growth(NamedTuple):
    rule: Any
    root: int


@dispatched
def next_arc(rule: Any, tree: ParentTree, rng: Row) -> tuple[Arc, bool]:
    """The function that a growth rule implements. It returns an arc, and whether to take it.

    A taken arc adds its head as a leaf, unless that is already in the tree. The function is called
    again until the tree is whole. `tree.n` is the size so far, and slots are in order of arrival.
    """
    raise NotImplementedError


@implements(step, Growth)
def _step(move: Growth, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    if growing.mark[PHASE] == 0:
        initialise(growing, move.root)
        growing.mark[PHASE] = 1
    else:
        arc, is_taken = next_arc(move.rule, resized(growing.tree, growing.size[0]), rng)
        if is_taken and arc.head == NONE:
            add_leaf(growing, arc.tail, arc.head_vertex, arc.copy)
    return 1, growing.size[0] == growing.tree.n
