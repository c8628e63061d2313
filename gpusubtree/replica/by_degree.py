"""Local moves that draw arcs uniformly, so that hubs do not slow them as they slow kernel C.

A leaf move and its reverse draw among the arcs of the same remaining tree. A swap and its reverse
close the same cycle on the same vertices. So both are symmetric.
"""

from typing import NamedTuple

from gpusubtree.replica.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.cycles import break_cycle, cycle_closed_by
from gpusubtree.replica.fenwick import add_weight, find_slot, weight_before
from gpusubtree.replica.lifecycle import step
from gpusubtree.replica.parent_tree import (
    Arc,
    ParentTree,
    arc_from,
    graph_degree,
    is_loose_leaf,
    is_tree_edge,
    move_leaf,
)
from gpusubtree.replica.random import below, below_wide


class ByDegree(NamedTuple):
    pass


@inlined
def _arc_number(tree: ParentTree, number: int) -> Arc:
    slot, port = find_slot(tree.degree_sums, tree.n, number)
    return arc_from(tree, slot, port)


@inlined
def _rehang(tree: ParentTree, leaf: int, rng: Row) -> None:
    own_arcs = graph_degree(tree, leaf)
    number = below_wide(rng, tree.degree_sums[0] - own_arcs)
    if number >= weight_before(tree.degree_sums, leaf):
        number += own_arcs
    arc = _arc_number(tree, number)
    if arc.head in (NONE, leaf):
        move_leaf(tree, leaf, arc)
        add_weight(tree.degree_sums, tree.n, leaf, graph_degree(tree, leaf) - own_arcs)


@inlined
def _swap(tree: ParentTree, rng: Row) -> int:
    arc = _arc_number(tree, below_wide(rng, tree.degree_sums[0]))
    if arc.head == NONE or is_tree_edge(tree, arc):
        return 1
    cycle = cycle_closed_by(tree, arc)
    break_cycle(tree, cycle, below(rng, cycle.length))
    return cycle.length


@implements(step, ByDegree)
def _step(move: ByDegree, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    """One leaf move, then one swap."""
    if tree.degree_sums[0] == 0:  # the first step
        for slot in range(tree.n):
            add_weight(tree.degree_sums, tree.n, slot, graph_degree(tree, slot))
    slot = below(rng, tree.n)
    if is_loose_leaf(tree, slot):
        _rehang(tree, slot, rng)
    return 1 + _swap(tree, rng), True
