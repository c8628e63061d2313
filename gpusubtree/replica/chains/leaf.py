"""Kernel B: trade a leaf for a perimeter edge.

The move and its reverse draw the same two tails, so they are equally likely: the kernel is
symmetric. It is not always irreducible.

Source: Fredes and Marckert, section 4.2.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.state.parent_tree import (
    Arc,
    ParentTree,
    is_loose_leaf,
    is_tree_edge,
    move_leaf,
    random_tree_arc,
)


class Leaf(NamedTuple):
    pass


@inlined
def trade_leaf_for(tree: ParentTree, new: Arc, rng: Row) -> None:
    old = random_tree_arc(tree, rng)
    leaf = old.head  # only the head counts: allowing either end would bias irregular graphs
    if leaf != NONE and is_loose_leaf(tree, leaf) and leaf != new.tail and is_tree_edge(tree, old):
        move_leaf(tree, leaf, new)


@implements(step, Leaf)
def _step(move: Leaf, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    arc = random_tree_arc(tree, rng)
    if arc.head == NONE:
        trade_leaf_for(tree, arc, rng)
    return 1, True
