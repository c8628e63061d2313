"""A connected set of up to n vertices on any graph, with a bit for each pair of neighbours."""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined, lowest_bit
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree, write_out
from gpusubtree.replica.core.random import below, below_wide
from gpusubtree.replica.geometry.placement import Placement, choose_root
from gpusubtree.replica.geometry.topology import (
    Topology,
    are_adjacent,
    degree,
    follow,
    is_quicker_by_pairs,
    random_vertex,
    topology_of,
    translate,
)
from gpusubtree.replica.state.fenwick import add_weight, find_slot
from gpusubtree.replica.state.occupancy import (
    Occupancy,
    clear,
    lift,
    occupancy_layout,
    occupy,
    slot_at,
)


class VertexSet(NamedTuple):
    graph: Topology
    n: int
    words: int  # in a row of bits, which has one for each slot
    sites: Occupancy
    size: Row  # one cell
    slots: Row  # those in use come first. A pinned root stays in slot 0, at the front
    adjacent: Row  # a row of bits for each slot: its neighbours in the set
    neighbours: Row  # by slot: their number
    degree_sums: Row  # a Fenwick tree of the degrees in the graph
    seen: Row  # scratch, as are the next two: a row of bits
    queue: Row
    found: Row  # the neighbours that `find_neighbours` listed


class GrownSet(NamedTuple):
    """A random set for each replica, grown from one of `start_vertices`, or if none, anywhere."""

    n_start_vertices: int
    start_vertices: Row


class GivenSet(NamedTuple):
    """The same set for every replica. A root comes first."""

    vertex: Row


class SetView(NamedTuple):
    placement: Placement


def vertex_set_layout(graph: Graph, n: int) -> VertexSet:
    words, slots = -(-n // 64), PerReplica(n)
    return VertexSet(
        graph=topology_of(graph),
        n=n,
        words=words,
        sites=occupancy_layout(graph, n),
        size=PerReplica(1, np.int64),
        slots=slots,
        adjacent=PerReplica(n * words, np.int64),
        neighbours=slots,
        degree_sums=PerReplica(n + 1, np.int64),
        seen=PerReplica(words, np.int64),
        queue=slots,
        found=slots,
    )


@inlined
def _flip(bits: Row, first: int, slot: int) -> None:
    bits[first + (slot >> 6)] ^= 1 << (slot & 63)


@inlined
def random_head(held: VertexSet, rng: Row) -> tuple[int, bool]:
    """The head of a uniform arc out of a member, and whether that is the first to an empty site."""
    slot, port = find_slot(held.degree_sums, held.n, below_wide(rng, held.degree_sums[0]))
    head, copy = follow(held.graph, held.sites.vertex[slot], port)
    return head, copy == 0 and slot_at(held.sites, head) == NONE


@inlined
def find_neighbours(held: VertexSet, vertex: int) -> int:
    """List the slots beside a vertex in `found`, and return how many."""
    count, graph = 0, held.graph
    if is_quicker_by_pairs(graph, vertex, held.size[0]):
        for index in range(held.size[0]):
            held.found[count] = held.slots[index]
            count += are_adjacent(graph, held.sites.vertex[held.slots[index]], vertex)
        return count
    for port in range(degree(graph, vertex)):
        head, copy = follow(graph, vertex, port)
        held.found[count] = slot_at(held.sites, head)
        count += (held.found[count] != NONE) & (copy == 0)
    return count


@inlined
def add_member(held: VertexSet, vertex: int, neighbours: int) -> None:
    """Add a vertex, whose neighbours have just been found."""
    slot = i64(held.slots[held.size[0]])
    occupy(held.sites, slot, vertex)
    add_weight(held.degree_sums, held.n, slot, degree(held.graph, vertex))
    held.size[0], held.neighbours[slot] = held.size[0] + 1, neighbours
    for index in range(neighbours):
        other = i64(held.found[index])
        _flip(held.adjacent, slot * held.words, other)
        _flip(held.adjacent, other * held.words, slot)
        held.neighbours[other] += 1


@inlined
def remove_member(held: VertexSet, index: int) -> None:
    """Remove the member at an index of `slots`."""
    slot, last = i64(held.slots[index]), held.size[0] - 1
    held.slots[index], held.slots[last], held.size[0] = held.slots[last], slot, last
    lift(held.sites, slot)
    add_weight(held.degree_sums, held.n, slot, -degree(held.graph, held.sites.vertex[slot]))
    for word in range(held.words):
        bits, held.adjacent[slot * held.words + word] = held.adjacent[slot * held.words + word], 0
        while bits:
            other, bits = 64 * word + lowest_bit(bits), bits & bits - 1
            _flip(held.adjacent, other * held.words, slot)
            held.neighbours[other] -= 1


@inlined
def _begin_search(held: VertexSet, slot: int) -> None:
    for word in range(held.words):
        held.seen[word] = 0
    _flip(held.seen, 0, slot)
    held.queue[0] = slot


@inlined
def _queue_neighbours(held: VertexSet, slot: int, queued: int) -> int:
    """Queue the unseen neighbours of a slot. Return the queue's new length."""
    for word in range(held.words):
        bits = held.adjacent[slot * held.words + word] & ~held.seen[word]
        held.seen[word] |= bits
        while bits:
            held.queue[queued], bits = 64 * word + lowest_bit(bits), bits & bits - 1
            queued += 1
    return queued


@inlined
def is_cut_vertex(held: VertexSet, slot: int) -> bool:
    """Whether the set would fall apart without a slot.

    The search starts from the neighbour of least degree, which is the likeliest to be cut off.
    """
    if held.neighbours[slot] <= 1:
        return False
    _begin_search(held, slot)
    first = NONE
    for index in range(1, _queue_neighbours(held, slot, 1)):
        if first == NONE or held.neighbours[held.queue[index]] < held.neighbours[first]:
            first = i64(held.queue[index])
    _begin_search(held, first)
    _flip(held.seen, 0, slot)
    index, queued = 0, 1
    while index < queued:
        queued, index = _queue_neighbours(held, i64(held.queue[index]), queued), index + 1
        missing = 0
        for word in range(held.words):
            missing |= held.adjacent[slot * held.words + word] & ~held.seen[word]
        if not missing:
            return False
    return True


@inlined
def random_start(start: GrownSet, graph: Topology, rng: Row) -> int:
    if start.n_start_vertices:
        return i64(start.start_vertices[below(rng, start.n_start_vertices)])
    return random_vertex(graph, rng)


@inlined
def _empty(held: VertexSet) -> None:
    clear(held.sites)
    for slot in range(held.n):
        held.slots[slot] = slot


@implements(set_first_tree, GrownSet)
def _grow(start: GrownSet, held: VertexSet, rng: Row) -> None:
    _empty(held)
    vertex, is_new = random_start(start, held.graph, rng), True
    while True:
        if is_new:
            add_member(held, vertex, find_neighbours(held, vertex))
        if held.size[0] == held.n:
            return
        vertex, is_new = random_head(held, rng)


@implements(set_first_tree, GivenSet)
def _copy(start: GivenSet, held: VertexSet, rng: Row) -> None:
    _empty(held)
    for slot in range(held.n):
        add_member(held, start.vertex[slot], find_neighbours(held, start.vertex[slot]))


@implements(write_out, SetView)
def _write_out(view: SetView, held: VertexSet, out: TreeRows, rng: Row, moved: bool) -> None:
    """Write a breadth-first tree of a full set."""
    root, target = choose_root(view.placement, held.n, rng, moved)
    _begin_search(held, root)
    out.parent[0], queued = NONE, 1
    for index in range(held.n):
        slot, first_child = i64(held.queue[index]), queued
        out.vertex[index], queued = held.sites.vertex[slot], _queue_neighbours(held, slot, queued)
        for child in range(first_child, queued):
            out.parent[child] = index
        if view.placement.translated:
            source = held.sites.vertex[root]
            out.vertex[index] = translate(held.graph, out.vertex[index], source, target)
