"""The vertices whose arrows lead to the root.

An arrow is a hash of its vertex and of the tree's key, so it is the same however often it is looked
at, and only those beside the tree need be drawn.

Source: Fredes and Marckert, section 7.3.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined, u64
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import hashed, next_bits
from gpusubtree.replica.geometry.topology import Topology, degree, follow
from gpusubtree.replica.state.growing_tree import (
    PHASE,
    GrowingTree,
    add_leaf,
    initialise,
    is_out_of_capacity,
)

_KEY, _EXPLORED = 1, 2


class Arrows(NamedTuple):
    root: int
    points: int  # the probability that a vertex has an arrow


@inlined
def _arrow(move: Arrows, graph: Topology, key: int, vertex: int) -> tuple[int, int]:
    """The head and the copy of a vertex's arrow. With no arrow, the copy is NONE."""
    bits = hashed(key, vertex)
    if vertex == move.root or i64(bits >> u64(2)) >= move.points:
        return vertex, NONE
    return follow(graph, vertex, i64(hashed(bits, 0) % u64(degree(graph, vertex))))


@implements(step, Arrows)
def _step(move: Arrows, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Find the children of one slot."""
    graph, mark = growing.tree.graph, growing.mark
    if mark[PHASE] == 0:
        initialise(growing, move.root)
        mark[PHASE], mark[_KEY], mark[_EXPLORED] = 1, i64(next_bits(rng)), 0
    slot = mark[_EXPLORED]
    vertex = growing.tree.sites.vertex[slot]
    ports = degree(graph, vertex)
    for port in range(ports):
        neighbour, copy = follow(graph, vertex, port)
        head, its_copy = _arrow(move, graph, mark[_KEY], neighbour)
        if head == vertex and its_copy == copy:
            if is_out_of_capacity(growing):
                return ports, False
            add_leaf(growing, slot, neighbour, copy)
    mark[_EXPLORED] += 1
    return ports, mark[_EXPLORED] == growing.size[0]
