"""Graphs as replica code sees them. The arcs out of a vertex are its *ports* 0, 1, ..."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from gpusubtree.graphs import BoxLattice, CompleteGraph, Graph, InfiniteLattice, SparseGraph
from gpusubtree.replica.compiled import Row, dispatched, i64, implements, inlined, u64
from gpusubtree.replica.random import below, below_wide


class Infinite(NamedTuple):
    units: tuple[int, ...]  # a tuple, so that the dimension is known at compile time


class Box(NamedTuple):
    order: int
    dimension: int
    periodic: bool
    has_parallel_edges: bool
    sides: Row
    strides: Row


class Complete(NamedTuple):
    order: int


class Sparse(NamedTuple):
    order: int
    offsets: Row
    heads: Row
    copies: Row


Topology: TypeAlias = Infinite | Box | Complete | Sparse


def topology_of(graph: Graph) -> Topology:
    match graph:
        case InfiniteLattice():
            return Infinite(graph.units)
        case BoxLattice(sides=sides):
            strides = [math.prod(sides[axis + 1 :]) for axis in range(len(sides))]
            tables = np.array(sides, np.int64), np.array(strides, np.int64)
            return Box(graph.n_vertices, len(sides), graph.periodic, graph.is_multigraph, *tables)
        case CompleteGraph():
            return Complete(graph.n_vertices)
        case SparseGraph():
            return Sparse(graph.n_vertices, graph.offsets, graph.heads, graph.copies)
    raise TypeError(f"no topology for {type(graph).__name__}")


@dispatched
def degree(graph: Topology, vertex: int) -> int:
    raise NotImplementedError


@dispatched
def follow(graph: Topology, vertex: int, port: int) -> tuple[int, int]:
    """The head of an arc, and which of the parallel copies its edge is."""
    raise NotImplementedError


@dispatched
def random_vertex(graph: Topology, rng: Row) -> int:
    """A uniform vertex; the origin, on an infinite lattice."""
    raise NotImplementedError


@dispatched
def random_port(graph: Topology, rng: Row) -> tuple[int, int]:
    """The tail and the port of a uniform arc of a finite graph."""
    raise NotImplementedError


@dispatched
def translate(graph: Topology, vertex: int, source: int, target: int) -> int:
    """Where `vertex` goes under the translation that takes `source` to `target`."""
    raise NotImplementedError


# Z^d


@inlined
def shifted(site: int, vector: int) -> int:
    """A sum that may wrap round: trees drift, and only differences of sites matter."""
    return i64(u64(site) + u64(vector))


@inlined
def difference(site: int, origin: int) -> int:
    return i64(u64(site) - u64(origin))


@inlined
def first_coordinate(lattice: Infinite, vector: int) -> tuple[int, int]:
    """Unpack one coordinate of a vector, and return it with the vector of the others."""
    bits = 64 // len(lattice.units)
    coordinate = i64(u64(vector) << u64(64 - bits)) >> (64 - bits)
    return coordinate, (vector - coordinate) >> bits


@implements(degree, Infinite)
def _lattice_degree(graph: Infinite, vertex: int) -> int:
    return 2 * len(graph.units)


@implements(follow, Infinite)
def _lattice_follow(graph: Infinite, vertex: int, port: int) -> tuple[int, int]:
    step = (1 - 2 * (port & 1)) << (64 // len(graph.units) * (port >> 1))
    return shifted(vertex, step), 0


@implements(random_vertex, Infinite)
def _origin(graph: Infinite, rng: Row) -> int:
    return 0


@implements(translate, Infinite)
def _lattice_translate(graph: Infinite, vertex: int, source: int, target: int) -> int:
    return shifted(target, difference(vertex, source))


# Grids and tori


@inlined
def box_coordinate(box: Box, vertex: int, axis: int) -> int:
    return i64(u64(vertex) // u64(box.strides[axis]) % u64(box.sides[axis]))


@inlined
def _ways_out(box: Box, coordinate: int, side: int) -> tuple[int, int]:
    """Whether there is an arc up an axis, and whether there is one down."""
    wraps = box.periodic and side > 1
    return i64(wraps or coordinate + 1 < side), i64(wraps or coordinate > 0)


@implements(degree, Box)
def _box_degree(graph: Box, vertex: int) -> int:
    total = 0
    for axis in range(graph.dimension):
        coordinate = 0 if graph.periodic else box_coordinate(graph, vertex, axis)
        up, down = _ways_out(graph, coordinate, graph.sides[axis])
        total += up + down
    return total


@implements(follow, Box)
def _box_follow(graph: Box, vertex: int, port: int) -> tuple[int, int]:
    for axis in range(graph.dimension):
        side, coordinate = graph.sides[axis], box_coordinate(graph, vertex, axis)
        up, down = _ways_out(graph, coordinate, side)
        if port < up + down:
            step = 1 if port < up else -1
            wraps = not 0 <= coordinate + step < side
            if wraps:
                step -= step * side
            return vertex + step * graph.strides[axis], i64(wraps and side == 2)
        port -= up + down
    return vertex, 0  # not reached: the port is below the degree


@implements(translate, Box)
def _torus_translate(graph: Box, vertex: int, source: int, target: int) -> int:
    moved = 0
    for axis in range(graph.dimension):
        shift = box_coordinate(graph, target, axis) - box_coordinate(graph, source, axis)
        coordinate = (box_coordinate(graph, vertex, axis) + shift) % graph.sides[axis]
        moved += coordinate * graph.strides[axis]
    return moved


@implements(random_port, Box)
def _box_random_port(graph: Box, rng: Row) -> tuple[int, int]:
    while True:
        vertex, port = random_vertex(graph, rng), below(rng, 2 * graph.dimension)
        if port < degree(graph, vertex):
            return vertex, port


# Complete graphs


@implements(degree, Complete)
def _complete_degree(graph: Complete, vertex: int) -> int:
    return graph.order - 1


@implements(follow, Complete)
def _complete_follow(graph: Complete, vertex: int, port: int) -> tuple[int, int]:
    return port + i64(port >= vertex), 0


@implements(random_port, Complete)
def _complete_random_port(graph: Complete, rng: Row) -> tuple[int, int]:
    return below(rng, graph.order), below(rng, graph.order - 1)


# Compressed sparse rows


@implements(degree, Sparse)
def _sparse_degree(graph: Sparse, vertex: int) -> int:
    return graph.offsets[vertex + 1] - graph.offsets[vertex]


@implements(follow, Sparse)
def _sparse_follow(graph: Sparse, vertex: int, port: int) -> tuple[int, int]:
    arc = graph.offsets[vertex] + port
    return i64(graph.heads[arc]), i64(graph.copies[arc])


@implements(random_port, Sparse)
def _sparse_random_port(graph: Sparse, rng: Row) -> tuple[int, int]:
    arc = below_wide(rng, graph.offsets[graph.order])
    low, high = 0, graph.order
    while high - low > 1:
        middle = (low + high) >> 1
        if graph.offsets[middle] <= arc:
            low = middle
        else:
            high = middle
    return low, arc - graph.offsets[low]


@implements(random_vertex, Box, Complete, Sparse)
def _finite_random_vertex(graph: Box | Complete | Sparse, rng: Row) -> int:
    return below_wide(rng, graph.order)


@implements(translate, Complete, Sparse)
def _no_translation(graph: Complete | Sparse, vertex: int, source: int, target: int) -> int:
    return vertex
