"""Uniform connected sets from uniform trees: keep a tree only if it is its set's lightest.

Edges are put in a fixed order, so each set has just one such tree, and all sets are equally likely.
A tree is thus kept with probability 1 / (the spanning trees of its set), with no determinant.

Source: rejection sampling, with the cycle property of minimum spanning trees.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.geometry.topology import are_adjacent, degree, follow, is_quicker_by_pairs
from gpusubtree.replica.state.growing_tree import GrowingTree, remove_all
from gpusubtree.replica.state.occupancy import slot_at
from gpusubtree.replica.state.parent_tree import ParentTree


class OneTreeEach(NamedTuple):
    trees: Any  # a move whose every step is a uniform tree, with parents first, or none


@inlined
def _rank(tree: ParentTree, slot: int, other: int) -> tuple[int, int]:
    """The place in the order of the first edge between two slots."""
    a, b = tree.sites.vertex[slot], tree.sites.vertex[other]
    return min(a, b), max(a, b)


@inlined
def _is_lighter_than_its_cycle(tree: ParentTree, slot: int, other: int) -> bool:
    """Whether the edge between two slots could replace a heavier one of the tree."""
    low, high = _rank(tree, slot, other)
    while slot != other:
        slot, other = max(slot, other), min(slot, other)  # the later is not the other's ancestor
        own_low, own_high = _rank(tree, slot, i64(tree.parent[slot]))
        if own_low > low or (own_low == low and own_high > high):
            return True
        slot = i64(tree.parent[slot])
    return False


@inlined
def _is_lightest(tree: ParentTree) -> bool:
    for slot in range(1, tree.n):
        vertex = tree.sites.vertex[slot]
        if tree.copy[slot]:
            return False
        by_pairs = is_quicker_by_pairs(tree.graph, vertex, slot)
        for index in range(slot if by_pairs else degree(tree.graph, vertex)):
            other = index if by_pairs else slot_at(tree.sites, follow(tree.graph, vertex, index)[0])
            if other == NONE or other > slot or other == tree.parent[slot]:
                continue
            is_edge = not by_pairs or are_adjacent(tree.graph, vertex, tree.sites.vertex[other])
            if is_edge and _is_lighter_than_its_cycle(tree, slot, other):
                return False
    return True


@implements(step, OneTreeEach)
def _step(move: OneTreeEach, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    work, is_finished = step(move.trees, growing, rng, budget)
    if is_finished and growing.size[0] and not _is_lightest(growing.tree):
        remove_all(growing)
    return work, is_finished
