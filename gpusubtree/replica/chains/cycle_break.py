"""Kernel C: add an edge, then drop a leaf or break the cycle.

An edge {a, b} is added with probability proportional to 1/d(a) + 1/d(b), and cut from a cycle by
the same weights, the new edge included. So every swap is as likely as its reverse.

Source: Fredes and Marckert, section 4.2, after Algorithm A of Janse van Rensburg and Madras (1992).
"""

from typing import NamedTuple

from gpusubtree.replica.chains.leaf import trade_leaf_for
from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import Plane
from gpusubtree.replica.state.cycles import Cycle, break_cycle, cycle_closed_by, cycle_slot
from gpusubtree.replica.state.parent_tree import (
    ParentTree,
    graph_degree,
    is_tree_edge,
    random_tree_arc,
)


class CycleBreak(NamedTuple):
    regular: bool  # then all weights are equal


class CycleBreakOnPlane(CycleBreak):
    """The move on Z^2, where a step is so short that asking for the kind of graph would show."""


@inlined
def weighted_edge(tree: ParentTree, cycle: Cycle, rng: Row) -> int:
    """Draw a vertex with weight 1/d, by rejection so as to be exact, then one of its two edges."""
    least = graph_degree(tree, cycle.arc.tail)
    for index in range(1, cycle.length):
        least = min(least, graph_degree(tree, cycle_slot(tree, cycle, index)))
    while True:
        index = below(rng, cycle.length)
        if below(rng, graph_degree(tree, cycle_slot(tree, cycle, index))) < least:
            edge = index - below(rng, 2)
            return edge if edge >= 0 else cycle.length - 1


@inlined
def swap_edge(tree: ParentTree, rng: Row) -> None:
    """Try to add an edge between two of the tree's vertices, and cut the cycle that it closes.

    The vertices stay the same, and on any graph a swap is as likely as its reverse.
    """
    arc = random_tree_arc(tree, rng)
    if arc.head != NONE and not is_tree_edge(tree, arc):
        cycle = cycle_closed_by(tree, arc)
        break_cycle(tree, cycle, weighted_edge(tree, cycle, rng))


@implements(step, CycleBreakOnPlane)
def _step_on_plane(move: CycleBreak, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    on_plane = ParentTree(Plane(*tree.graph), *tree[1:])
    return step(CycleBreak(True), on_plane, rng, budget)


@implements(step, CycleBreak)
def _step(move: CycleBreak, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    arc = random_tree_arc(tree, rng)
    if arc.head == NONE:
        trade_leaf_for(tree, arc, rng)
    elif not is_tree_edge(tree, arc):
        cycle = cycle_closed_by(tree, arc)
        edge = below(rng, cycle.length) if move.regular else weighted_edge(tree, cycle, rng)
        break_cycle(tree, cycle, edge)
        return cycle.length, True
    return 1, True
