"""Kernel A: exchange two uniform edges of the graph, if a tree of n vertices results.

Drawing the same two edges in the other order undoes the move, so the kernel is symmetric.

Source: Fredes and Marckert, section 4.2.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.geometry.topology import random_port
from gpusubtree.replica.state.cycles import break_cycle, cycle_closed_by, cycle_slot
from gpusubtree.replica.state.occupancy import lift, occupy
from gpusubtree.replica.state.parent_tree import (
    Arc,
    ParentTree,
    edge_at,
    is_loose_leaf,
    is_tree_edge,
    move_leaf,
)


class Exchange(NamedTuple):
    pass


@inlined
def _random_edge(tree: ParentTree, rng: Row) -> tuple[int, Arc]:
    vertex, port = random_port(tree.graph, rng)
    return edge_at(tree, vertex, port)


@inlined
def _jump(tree: ParentTree, vertex: int, edge: Arc) -> None:
    """Replace a tree of one edge by an edge that it does not touch."""
    lift(tree.sites, 0)
    occupy(tree.sites, 0, vertex)
    move_leaf(tree, 1, Arc(0, NONE, edge.head_vertex, edge.copy))


@inlined
def _swap_on_cycle(tree: ParentTree, new: Arc, old: Arc) -> int:
    cycle = cycle_closed_by(tree, new)
    for edge in range(cycle.length - 1):
        a, b = cycle_slot(tree, cycle, edge), cycle_slot(tree, cycle, edge + 1)
        if min(a, b) == min(old.tail, old.head) and max(a, b) == max(old.tail, old.head):
            break_cycle(tree, cycle, edge)
            break
    return cycle.length


@implements(step, Exchange)
def _step(move: Exchange, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    _, old = _random_edge(tree, rng)
    if old.head == NONE or not is_tree_edge(tree, old):
        return 1, True
    vertex, new = _random_edge(tree, rng)
    if new.tail == NONE:
        if tree.n == 2 and not tree.pinned:
            _jump(tree, vertex, new)
    elif new.head == NONE:
        if is_loose_leaf(tree, old.head) and old.head != new.tail:
            move_leaf(tree, old.head, new)
        elif is_loose_leaf(tree, old.tail) and old.tail != new.tail:
            move_leaf(tree, old.tail, new)
    elif not is_tree_edge(tree, new):
        return _swap_on_cycle(tree, new, old), True
    return 1, True
