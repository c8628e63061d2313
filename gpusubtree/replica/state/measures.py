"""The sums behind each tree's observables, taken from its parent array."""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Domain, Graph, Tiling
from gpusubtree.replica.core.compiled import NONE, Row, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.geometry.sites import difference, first_coordinate
from gpusubtree.replica.geometry.topology import (
    BOX,
    COMPLETE,
    SPARSE,
    TILING,
    Topology,
    box_coordinate,
    degree,
    follow,
    sublattice,
    topology_of,
)
from gpusubtree.replica.state.occupancy import Occupancy, clear, occupancy_layout, occupy, slot_at


class Measures(NamedTuple):
    """The measurements of one tree.

    Sums that may pass 2^63 are floats. They only add integers, so every target agrees.
    """

    diameter: Row
    perimeter: Row
    contacts: Row
    degree_counts: Row
    distance_sum: Row  # over unordered pairs
    depth_sum: Row
    extent: Row  # by axis, as are the next two; along the tree, so that tori unwrap
    coordinate_sum: Row
    square_sum: Row


class Workspace(NamedTuple):
    graph: Topology
    width: int
    sites: Occupancy
    first: Row  # two cells for each slot, which each measure uses in its own way
    second: Row
    vectors: Row  # by axis: of each site of a domain, or of each step of a tiling


def measures_layout(graph: Graph, width: int) -> tuple[Workspace, Measures]:
    cells, axes = PerReplica(width, np.int64), max(1, graph.dimension)
    count, total = PerReplica(1, np.int64), PerReplica(1, np.float64)
    top_degree = max(1, min(width - 1, graph.max_degree))
    if graph.dimension:
        top_degree = graph.max_degree if graph.is_oblique else 2 * graph.dimension
    degree_counts = PerReplica(top_degree + 1, np.int32)
    by_axis = PerReplica(axes, np.int64), PerReplica(axes, np.int64), PerReplica(axes, np.float64)
    sites = occupancy_layout(graph, width)
    return (
        Workspace(topology_of(graph), width, sites, cells, cells, _vectors(graph)),
        Measures(count, count, count, degree_counts, total, total, *by_axis),
    )


def _vectors(graph: Graph) -> np.ndarray:
    if isinstance(graph, Tiling):
        tails = np.array([[(x, 0)] for x in range(len(graph.steps))])
        steps = graph.rectified(tails + graph.steps) - graph.rectified(tails)
        return steps.astype(np.int32).ravel()
    return graph.points.ravel() if isinstance(graph, Domain) else np.zeros(1, np.int32)


@inlined
def size_of(tree: TreeRows, space: Workspace) -> int:
    n = 1
    while n < space.width and tree.parent[n] != NONE:
        n += 1
    return n


@inlined
def measure(row: int, tree: TreeRows, space: Workspace, out: Measures) -> None:
    """Measure a tree, into measures that are all zero."""
    n = size_of(tree, space)
    _distances(tree, n, space, out)
    _degrees(tree, n, space, out)
    clear(space.sites)
    arcs = 0
    for slot in range(n):
        occupy(space.sites, slot, tree.vertex[slot])
        arcs += degree(space.graph, tree.vertex[slot])
    out.perimeter[0] = perimeter(space.graph, space.sites, n)
    out.contacts[0] = (arcs - out.perimeter[0]) // 2 - (n - 1)
    for axis in range(space.graph.dimension):
        _spread(tree, n, space, axis, out)


@inlined
def _distances(tree: TreeRows, n: int, space: Workspace, out: Measures) -> None:
    """An edge lies on the path between each vertex below it and each vertex that is not."""
    below, height = space.first, space.second
    for slot in range(n):
        below[slot], height[slot] = 1, 0
    for slot in range(n - 1, 0, -1):
        parent = tree.parent[slot]
        out.distance_sum[0] += below[slot] * (n - below[slot])
        out.depth_sum[0] += below[slot]
        out.diameter[0] = max(out.diameter[0], height[parent] + height[slot] + 1)
        height[parent] = max(height[parent], height[slot] + 1)
        below[parent] += below[slot]


@inlined
def _degrees(tree: TreeRows, n: int, space: Workspace, out: Measures) -> None:
    degrees, top_degree = space.first, space.graph.ports
    degrees[0] = 0
    for slot in range(1, n):
        degrees[slot] = 1
        degrees[tree.parent[slot]] += 1
    for slot in range(n):
        if degrees[slot] <= top_degree:  # a damaged tree may have more
            out.degree_counts[degrees[slot]] += 1


@inlined
def _spread(tree: TreeRows, n: int, space: Workspace, axis: int, out: Measures) -> None:
    coordinate = space.first
    coordinate[0] = low = high = 0
    for slot in range(1, n):
        parent = tree.parent[slot]
        x = coordinate[parent] + stride(space, tree.vertex[parent], tree.vertex[slot], axis)
        coordinate[slot], low, high = x, min(low, x), max(high, x)
        out.coordinate_sum[axis] += x
        out.square_sum[axis] += x * x
    out.extent[axis] = high - low + 1


@inlined
def stride(space: Workspace, tail: int, head: int, axis: int) -> int:
    """How far an edge goes along an axis; on a tiling, in units of its pattern's spacing."""
    lattice, vectors = space.graph, space.vectors
    if lattice.kind == SPARSE:
        return vectors[head * lattice.dimension + axis] - vectors[tail * lattice.dimension + axis]
    if lattice.kind == TILING:
        port = lattice.ports - 1
        while port and follow(lattice, tail, port)[0] != head:
            port -= 1
        return vectors[2 * (sublattice(lattice, tail) * lattice.ports + port) + axis]
    if lattice.kind == BOX:
        change = box_coordinate(lattice, head, axis) - box_coordinate(lattice, tail, axis)
        return change if abs(change) <= 1 else -1 if change > 0 else 1
    coordinate, vector = 0, difference(head, tail)
    for _ in range(axis + 1):
        coordinate, vector = first_coordinate(vector, lattice.bits)
    return coordinate


@inlined
def perimeter(graph: Topology, sites: Occupancy, n: int) -> int:
    """The number of edges with one end among the vertices of n slots."""
    if graph.kind == COMPLETE:
        return n * (graph.order - n)
    leaving = 0
    for slot in range(n):
        for port in range(degree(graph, sites.vertex[slot])):
            leaving += slot_at(sites, follow(graph, sites.vertex[slot], port)[0]) == NONE
    return leaving
