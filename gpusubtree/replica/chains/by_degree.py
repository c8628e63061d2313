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
def arcs_without(move: ByDegree, tree: ParentTree, slot: int) -> int:
    """The number of arcs that `random_arc` draws among, if it leaves out this slot."""
    own = graph_degree(tree, slot)
    return own * (tree.n - 1) if move.regular else tree.degree_sums[0] - own


@inlined
def shift_leaf(move: ByDegree, tree: ParentTree, leaf: int, arc: Arc) -> None:
    """Move a leaf to the head of an arc, and keep the sums of degrees."""
    if not move.regular:
        change = degree(tree.graph, arc.head_vertex) - graph_degree(tree, leaf)
        add_weight(tree.degree_sums, tree.n, leaf, change)
    move_leaf(tree, leaf, arc)


@inlined
def swap(move: ByDegree, tree: ParentTree, rng: Row) -> int:
    """Draw an arc. If it closes a cycle, cut a uniform edge of that. Return the work done."""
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
            arc = random_arc(move, tree, rng, slot)
            if arc.head in (NONE, slot):
                shift_leaf(move, tree, slot, arc)
    return move.leaf_moves + swap(move, tree, rng), True
