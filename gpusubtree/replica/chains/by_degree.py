"""Move a leaf, then swap an edge on a cycle, drawing arcs uniformly so that hubs do not slow it.

A leaf move and its reverse draw among the arcs of the same remaining tree. A swap and its reverse
close the same cycle on the same vertices. So both are symmetric.

Source: our variant of kernel C of Fredes and Marckert, section 4.2.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below, below_wide
from gpusubtree.replica.geometry.topology import degree
from gpusubtree.replica.state.cycles import break_cycle, cycle_closed_by
from gpusubtree.replica.state.fenwick import add_weight, find_slot, sum_weights, weight_before
from gpusubtree.replica.state.parent_tree import (
    Arc,
    ParentTree,
    arc_from,
    graph_degree,
    is_loose_leaf,
    is_tree_edge,
    move_leaf,
)


class ByDegree(NamedTuple):
    regular: bool  # then a uniform slot has a uniform arc, and no sums of degrees are kept
    leaf_moves: int = 1  # for each swap


@inlined
def weigh_slots(move: ByDegree, tree: ParentTree) -> None:
    if not move.regular:
        for slot in range(tree.n):
            tree.degree_sums[slot + 1] = graph_degree(tree, slot)
        sum_weights(tree.degree_sums, tree.n)


@inlined
def random_arc(move: ByDegree, tree: ParentTree, rng: Row, without: int) -> Arc:
    """A uniform arc among those whose tail is in the tree, but is not the slot `without`."""
    if move.regular:
        slot = below(rng, tree.n - (without != NONE))
        slot += without != NONE and slot >= without
        return arc_from(tree, slot, below(rng, graph_degree(tree, slot)))
    left_out = 0 if without == NONE else graph_degree(tree, without)
    number = below_wide(rng, tree.degree_sums[0] - left_out)
    if number >= weight_before(tree.degree_sums, without):
        number += left_out
    slot, port = find_slot(tree.degree_sums, tree.n, number)
    return arc_from(tree, slot, port)


@inlined
def _rehang(move: ByDegree, tree: ParentTree, leaf: int, rng: Row) -> None:
    arc = random_arc(move, tree, rng, leaf)
    if arc.head in (NONE, leaf):
        if not move.regular:
            change = degree(tree.graph, arc.head_vertex) - graph_degree(tree, leaf)
            add_weight(tree.degree_sums, tree.n, leaf, change)
        move_leaf(tree, leaf, arc)


@inlined
def _swap(move: ByDegree, tree: ParentTree, rng: Row) -> int:
    arc = random_arc(move, tree, rng, NONE)
    if arc.head == NONE or is_tree_edge(tree, arc):
        return 1
    cycle = cycle_closed_by(tree, arc)
    break_cycle(tree, cycle, below(rng, cycle.length))
    return cycle.length


@implements(step, ByDegree)
def _step(move: ByDegree, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Make some leaf moves, and then one swap."""
    if not move.regular and tree.degree_sums[0] == 0:  # the first step
        weigh_slots(move, tree)
    for _ in range(move.leaf_moves):
        slot = below(rng, tree.n)
        if is_loose_leaf(tree, slot):
            _rehang(move, tree, slot, rng)
    return move.leaf_moves + _swap(move, tree, rng), True
