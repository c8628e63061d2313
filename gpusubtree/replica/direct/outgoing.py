"""The vertices whose arrows lead to the root. An arrow is a hash, so only near ones are drawn."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined, u64
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import hashed, next_bits
from gpusubtree.replica.geometry.topology import Topology, degree, follow
from gpusubtree.replica.state.growing_tree import PHASE, Sapling, is_out_of_room, sow, sprout

_KEY, _EXPLORED = 1, 2


class Arrows(NamedTuple):
    root: int
    points: int  # the chance that a vertex has an arrow


@inlined
def _arrow(move: Arrows, graph: Topology, key: int, vertex: int) -> tuple[int, int]:
    """Its head and its copy. With no arrow, the copy is NONE."""
    bits = hashed(key, vertex)
    if vertex == move.root or i64(bits >> u64(2)) >= move.points:
        return vertex, NONE
    return follow(graph, vertex, i64(hashed(bits, 0) % u64(degree(graph, vertex))))


@implements(step, Arrows)
def _step(move: Arrows, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    """Find the children of one slot."""
    graph, mark = sapling.tree.graph, sapling.mark
    if mark[PHASE] == 0:
        sow(sapling, move.root)
        mark[PHASE], mark[_KEY], mark[_EXPLORED] = 1, i64(next_bits(rng)), 0
    slot = mark[_EXPLORED]
    vertex = sapling.tree.sites.vertex[slot]
    ports = degree(graph, vertex)
    for port in range(ports):
        neighbour, copy = follow(graph, vertex, port)
        head, its_copy = _arrow(move, graph, mark[_KEY], neighbour)
        if head == vertex and its_copy == copy:
            if is_out_of_room(sapling):
                return ports, False
            sprout(sapling, slot, neighbour, copy)
    mark[_EXPLORED] += 1
    return ports, mark[_EXPLORED] == sapling.size[0]
