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
def _leaf_for(tree: ParentTree, new: Arc, rng: Row) -> int:
    old = random_tree_arc(tree, rng)
    leaf = old.head  # only the head counts: allowing either end would bias irregular graphs
    if leaf != NONE and is_loose_leaf(tree, leaf) and leaf != new.tail and is_tree_edge(tree, old):
        return leaf
    return NONE


@inlined
def trade_leaf_for(tree: ParentTree, new: Arc, rng: Row) -> None:
    leaf = _leaf_for(tree, new, rng)
    if leaf != NONE:
        move_leaf(tree, leaf, new)


@inlined
def propose_leaf(tree: ParentTree, rng: Row) -> tuple[int, Arc]:
    """A leaf's slot, and an arc that `move_leaf` could hang it on. The slot is NONE if none fits.

    On any graph a proposal is as likely as its reverse, as the Metropolis rule needs.
    """
    arc = random_tree_arc(tree, rng)
    return _leaf_for(tree, arc, rng) if arc.head == NONE else NONE, arc


@implements(step, Leaf)
def _step(move: Leaf, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    arc = random_tree_arc(tree, rng)
    if arc.head == NONE:
        trade_leaf_for(tree, arc, rng)
    return 1, True
