"""What is measured of a tree's vertex set, with all the edges that the graph has within it."""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.geometry.topology import COMPLETE, Topology, degree, follow, topology_of
from gpusubtree.replica.state.occupancy import Occupancy, clear, occupancy_layout, occupy, slot_at


class SetMeasures(NamedTuple):
    empty_neighbours: Row
    cut_vertices: Row
    distance_sum: Row  # from slot 0, within the set


class SetWorkspace(NamedTuple):
    graph: Topology
    n: int
    sites: Occupancy
    depth: Row  # by slot, as are the rest, in the search at hand
    path: Row  # or a queue
    next_port: Row
    lowest: Row  # the least depth that the slot's branch has an edge to
    is_cut: Row


def set_measures_layout(graph: Graph, n: int) -> tuple[SetWorkspace, SetMeasures]:
    slots, count = PerReplica(n), PerReplica(1, np.int64)
    space = SetWorkspace(topology_of(graph), n, occupancy_layout(graph, n), *[slots] * 5)
    return space, SetMeasures(count, count, count)


@inlined
def measure_set(row: int, vertices: Row, space: SetWorkspace, out: SetMeasures) -> None:
    """Measure a set, into measures and a workspace that are all zero."""
    if space.graph.kind == COMPLETE:
        out.empty_neighbours[0], out.distance_sum[0] = space.graph.order - space.n, space.n - 1
        return
    clear(space.sites)
    for slot in range(space.n):
        occupy(space.sites, slot, vertices[slot])
    _search_by_breadth(space, out)
    out.cut_vertices[0] = _cut_vertices(space)


@inlined
def _first_slot_beside(space: SetWorkspace, vertex: int) -> int:
    slot, port = NONE, 0
    while slot == NONE:
        slot, port = slot_at(space.sites, follow(space.graph, vertex, port)[0]), port + 1
    return slot


@inlined
def _search_by_breadth(space: SetWorkspace, out: SetMeasures) -> None:
    """An empty neighbour is counted from the first member that it sees."""
    queued = 1
    for index in range(space.n):
        slot = i64(space.path[index])
        vertex = space.sites.vertex[slot]
        out.distance_sum[0] += space.depth[slot]
        for port in range(degree(space.graph, vertex)):
            head, copy = follow(space.graph, vertex, port)
            other = slot_at(space.sites, head)
            if other == NONE:
                out.empty_neighbours[0] += copy == 0 and _first_slot_beside(space, head) == slot
            elif other and not space.depth[other]:
                space.depth[other], space.path[queued] = space.depth[slot] + 1, other
                queued += 1


@inlined
def _cut_vertices(space: SetWorkspace) -> int:
    """The members whose loss would part the set, by the search of Hopcroft and Tarjan (1973)."""
    for slot in range(1, space.n):
        space.depth[slot] = NONE
    depth = count = branches_of_root = 0
    while depth >= 0:
        slot = i64(space.path[depth])
        vertex, port = space.sites.vertex[slot], i64(space.next_port[slot])
        if port < degree(space.graph, vertex):
            space.next_port[slot] += 1
            other = slot_at(space.sites, follow(space.graph, vertex, port)[0])
            if other != NONE and space.depth[other] == NONE:
                branches_of_root, depth = branches_of_root + (depth == 0), depth + 1
                space.path[depth], space.depth[other], space.lowest[other] = other, depth, depth
            elif other != NONE:
                space.lowest[slot] = min(space.lowest[slot], space.depth[other])
            continue
        depth -= 1
        if depth > 0:
            parent = i64(space.path[depth])
            space.lowest[parent] = min(space.lowest[parent], space.lowest[slot])
            if space.lowest[slot] >= depth and not space.is_cut[parent]:
                space.is_cut[parent], count = 1, count + 1
    return count + (branches_of_root > 1)
