"""Trees that grow by their lightest way out: Prim's, Kruskal's and first passage.

Kruskal's forest up to a level is the minimum spanning tree's edges up to that level. So the root's
component is Prim's tree, grown on until its way out is heavier than the edges that brought it to n.
First passage is Dijkstra's algorithm.

Source: Fredes and Marckert, section 7.8.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below, next_bits
from gpusubtree.replica.geometry.edge_weights import GIVEN, EdgeWeights, random_weight
from gpusubtree.replica.geometry.topology import Topology, degree, follow
from gpusubtree.replica.state.growing_tree import (
    PHASE,
    GrowingTree,
    add_leaf,
    initialise,
    is_out_of_capacity,
)
from gpusubtree.replica.state.heap import Heap, push, replace_top
from gpusubtree.replica.state.occupancy import slot_at

PRIM, KRUSKAL, FIRST_PASSAGE = range(3)

_KEY, _EXAMINED = 1, 2
_NO_WAY_OUT = float("inf")


class Lightest(NamedTuple):
    """The heap has each slot once, by the cheapest way out that it had when last examined."""

    kind: int
    n: int
    root: int
    root_moves: bool
    graph: Topology
    weights: EdgeWeights
    heap: Heap
    head: Row  # by slot, as are the next four: where that way out leads
    copy: Row
    way_out: Row  # its weight
    weight: Row  # of the edge to the parent
    distance: Row
    level: Row  # one cell: the heaviest of the first n - 1 edges


@inlined
def _examine(move: Lightest, growing: GrowingTree, slot: int) -> float:
    graph, vertex, least = move.graph, growing.tree.sites.vertex[slot], _NO_WAY_OUT
    for port in range(degree(graph, vertex)):
        head, copy = follow(graph, vertex, port)
        if slot_at(growing.tree.sites, head) != NONE:
            continue
        if move.weights.law == GIVEN:
            weight = move.weights.given[graph.offsets[vertex] + port]
        else:
            weight = random_weight(move.weights.law, growing.mark[_KEY], vertex, head, copy)
        if weight < least:
            least, move.head[slot], move.copy[slot] = weight, head, copy
    move.way_out[slot] = least
    return least + move.distance[slot]


@inlined
def _move_root(move: Lightest, growing: GrowingTree, rng: Row) -> None:
    """Undo the mergers from the last, which was by the heaviest edge, and keep a side each time."""
    tree, size = growing.tree, growing.size[0]
    is_kept, is_below, top = tree.tail_path, tree.head_path, 0
    for slot in range(size):
        is_kept[slot] = True
    while True:
        heaviest = NONE
        for slot in range(top + 1, size):
            if is_kept[slot] and (heaviest == NONE or move.weight[slot] > move.weight[heaviest]):
                heaviest = slot
        if heaviest == NONE:
            break
        side, is_below[0] = below(rng, 2), False
        for slot in range(size):
            if slot > 0:
                is_below[slot] = slot == heaviest or is_below[tree.parent[slot]]
            is_kept[slot] &= is_below[slot] == side
        top = heaviest if side else top
    growing.root[0], weight = top, 0.0
    while top != NONE:  # the edges above it will be turned round
        move.weight[top], weight, top = weight, move.weight[top], i64(tree.parent[top])


@implements(step, Lightest)
def _step(move: Lightest, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Examine one slot, or add one edge."""
    mark, heap = growing.mark, move.heap
    if mark[PHASE] == 0:
        initialise(growing, move.root)
        mark[PHASE], mark[_KEY], mark[_EXAMINED] = 1, i64(next_bits(rng)), 0
        move.level[0] = move.distance[0] = move.weight[0] = growing.root[0] = 0
    size, is_new = growing.size[0], mark[_EXAMINED] < growing.size[0]
    if size >= move.n and move.kind != KRUSKAL:
        return 0, True
    slot = size - 1 if is_new else i64(heap.item[0])
    if not is_new:
        if size >= move.n and heap.key[0] >= move.level[0]:
            if move.root_moves:
                _move_root(move, growing, rng)
            return 0, True
        if slot_at(growing.tree.sites, move.head[slot]) == NONE:
            if is_out_of_capacity(growing):
                return 0, False
            add_leaf(growing, slot, move.head[slot], i64(move.copy[slot]))
            move.weight[size] = move.way_out[slot]
            move.distance[size] = heap.key[0] if move.kind == FIRST_PASSAGE else 0.0
            if heap.key[0] > move.level[0]:
                move.level[0] = heap.key[0]
            return 0, False
    cost = _examine(move, growing, slot)
    if is_new:
        push(heap, slot, cost, slot)
        mark[_EXAMINED] = size
    else:
        replace_top(heap, size, cost)
    return min(move.graph.ports, 1 << 20), False
