"""Graphs as replica code sees them. The arcs out of a vertex are its *ports* 0, 1, ...

One tuple describes every kind of graph, so a routine is compiled once for them all. All replicas
take the same branch on the kind, which costs little on either target.
"""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import (
    BoxLattice,
    CompleteGraph,
    Graph,
    InfiniteLattice,
    InfiniteTree,
    Lattice,
    SparseGraph,
    Tiling,
)
from gpusubtree.graphs.infinite_tree import across
from gpusubtree.replica.core.compiled import Row, dispatched, i64, implements, inlined, u64
from gpusubtree.replica.core.probabilities import first_above
from gpusubtree.replica.core.random import below, below_wide
from gpusubtree.replica.geometry.sites import beside, difference, shifted

LATTICE, SPARSE, BOX, COMPLETE, INFINITE_TREE, TILING = range(6)

_ARCS_PER_PAIR = 3  # that can be followed in the time of one binary search


class Topology(NamedTuple):
    kind: int
    order: int = 0  # 0 if infinite
    ports: int = 0  # the largest degree
    dimension: int = 0
    bits: int = 0  # of a coordinate of Z^d
    periodic: bool = False
    sides: Row = np.zeros(1, np.int64)
    strides: Row = np.zeros(1, np.int64)  # and then a 0
    offsets: Row = np.zeros(1, np.int64)
    heads: Row = np.zeros(1, np.int32)
    copies: Row = np.zeros(1, np.int32)
    has_parallel_edges: bool = False
    sublattice_mask: int = 0  # of a tiling's x
    steps: Row = np.zeros(1, np.int64)  # of a tiling: by sublattice, port and axis


class Plane(Topology):
    """The topology of Z^2, which is known at compile time."""


@dispatched
def _is_plane(graph: Topology) -> bool:
    raise NotImplementedError


implements(_is_plane, Plane)(lambda graph: True)
implements(_is_plane, Topology)(lambda graph: False)


def topology_of(graph: Graph) -> Topology:
    shape = graph.n_vertices or 0, graph.max_degree, graph.dimension
    match graph:
        case InfiniteLattice():
            topology = Topology(LATTICE, *shape, bits=graph.bits)
        case SparseGraph(offsets=offsets, heads=heads, copies=copies):
            topology = Topology(SPARSE, *shape, offsets=offsets, heads=heads, copies=copies)
        case BoxLattice():
            topology = _in_box(Topology(BOX, *shape), graph)
        case Tiling(steps=steps):
            flat, mask = steps.astype(np.int64).ravel(), len(steps) - 1
            topology = Topology(TILING, *shape, bits=32, sublattice_mask=mask, steps=flat)
            topology = _in_box(topology, graph) if graph.periodic else topology
        case CompleteGraph():
            topology = Topology(COMPLETE, *shape)
        case InfiniteTree():
            topology = Topology(INFINITE_TREE, *shape)
        case _:
            raise TypeError(f"no topology for {type(graph).__name__}")
    return topology._replace(has_parallel_edges=graph.is_multigraph)


def _in_box(topology: Topology, lattice: Lattice) -> Topology:
    strides = [math.prod(lattice.sides[axis + 1 :]) for axis in range(lattice.dimension)]
    sides, strides_and_end = np.array(lattice.sides, np.int64), np.array([*strides, 0], np.int64)
    return topology._replace(periodic=lattice.periodic, sides=sides, strides=strides_and_end)


@inlined
def degree(graph: Topology, vertex: int) -> int:
    """The degree of any vertex, by its number. A tree has its graph as `tree.graph`."""
    if _is_plane(graph):
        return 4
    if graph.kind == SPARSE:
        return graph.offsets[vertex + 1] - graph.offsets[vertex]
    if graph.kind == BOX and not graph.periodic:
        return _grid_degree(graph, vertex)
    return graph.ports - i64(graph.kind == INFINITE_TREE and vertex == 0)


@inlined
def follow(graph: Topology, vertex: int, port: int) -> tuple[int, int]:
    """The head of an arc, and which of the parallel copies its edge is."""
    if _is_plane(graph):
        return beside(vertex, port, 32), 0
    if graph.kind == LATTICE:
        return beside(vertex, port, graph.bits), 0
    if graph.kind == SPARSE:
        arc = graph.offsets[vertex] + port
        return i64(graph.heads[arc]), i64(graph.copies[arc])
    if graph.kind == BOX:
        return _follow_in_box(graph, vertex, port)
    if graph.kind == COMPLETE:
        return port + i64(port >= vertex), 0
    if graph.kind == TILING:
        return _follow_in_tiling(graph, vertex, port), 0
    return _across(vertex, port), 0


@inlined
def is_quicker_by_pairs(graph: Topology, vertex: int, others: int) -> bool:
    """Whether to ask `are_adjacent` of so many others, and not to follow all a vertex's arcs."""
    return graph.kind in (SPARSE, COMPLETE) and degree(graph, vertex) > _ARCS_PER_PAIR * others


@inlined
def are_adjacent(graph: Topology, vertex: int, other: int) -> bool:
    """Whether two distinct vertices are neighbours, in sparse rows or in a complete graph."""
    if graph.kind == COMPLETE:
        return True
    if degree(graph, vertex) > degree(graph, other):
        vertex, other = other, vertex
    first, last = graph.offsets[vertex], graph.offsets[vertex + 1] - 1
    return i64(graph.heads[first_above(graph.heads, first, last, other - 1)]) == other


@inlined
def follow_on_cubes(graph: Topology, vertex: int, port: int) -> int:
    """The head, on Z^d or a box. It compiles far sooner than `follow`."""
    if graph.kind == BOX:
        return _follow_in_box(graph, vertex, port)[0]
    return beside(vertex, port, graph.bits)


@inlined
def random_vertex(graph: Topology, rng: Row) -> int:
    """A uniform vertex; the origin, on an infinite graph."""
    return below_wide(rng, graph.order) if graph.order else 0


@inlined
def random_port(graph: Topology, rng: Row) -> tuple[int, int]:
    """The tail and the port of a uniform arc of a finite graph."""
    if graph.kind == SPARSE:
        return _tail_and_port(graph, below_wide(rng, graph.offsets[graph.order]))
    ports = 2 * graph.dimension if graph.kind == BOX else graph.ports
    while True:
        vertex, port = random_vertex(graph, rng), below(rng, ports)
        if port < degree(graph, vertex):
            return vertex, port


@inlined
def translate(graph: Topology, vertex: int, source: int, target: int) -> int:
    """Where `vertex` goes when `source` is taken to `target`, on a graph with translations."""
    if graph.kind == TILING and sublattice(graph, source) != sublattice(graph, target):
        vertex, source = source, vertex  # a half turn
    if not graph.order:
        return shifted(target, difference(vertex, source))
    moved = 0
    for axis in range(graph.dimension):
        shift = box_coordinate(graph, target, axis) - box_coordinate(graph, source, axis)
        coordinate = (box_coordinate(graph, vertex, axis) + shift) % graph.sides[axis]
        moved += coordinate * graph.strides[axis]
    return moved


@inlined
def box_coordinate(box: Topology, vertex: int, axis: int) -> int:
    return i64(u64(vertex) // u64(box.strides[axis]) % u64(box.sides[axis]))


@inlined
def sublattice(tiling: Topology, vertex: int) -> int:
    return (_peeled(tiling, vertex, 0)[0] if tiling.periodic else vertex) & tiling.sublattice_mask


_across = inlined(across)


@inlined
def _peeled(box: Topology, rest: int, axis: int) -> tuple[int, int]:
    """The coordinate on an axis, and what is left for the later ones."""
    coordinate = i64(u64(rest) // u64(box.strides[axis]))
    return coordinate, rest - coordinate * box.strides[axis]


@inlined
def _ways_out(box: Topology, coordinate: int, side: int) -> tuple[int, int]:
    """Whether there is an arc up an axis, and whether there is one down."""
    wraps = box.periodic & (side > 1)
    return i64(wraps | (coordinate + 1 < side)), i64(wraps | (coordinate > 0))


@inlined
def _grid_degree(grid: Topology, vertex: int) -> int:
    total = axis = 0
    while grid.strides[axis]:  # with no count of turns, compilers do not unroll it
        coordinate, vertex = _peeled(grid, vertex, axis)
        up, down = _ways_out(grid, coordinate, grid.sides[axis])
        total, axis = total + up + down, axis + 1
    return total


@inlined
def _follow_in_box(box: Topology, vertex: int, port: int) -> tuple[int, int]:
    axis, rest = 0, vertex
    while True:
        side = box.sides[axis]
        coordinate, rest = _peeled(box, rest, axis)
        up, down = _ways_out(box, coordinate, side)
        if port < up + down:
            break
        axis, port = axis + 1, port - up - down
    step = 1 if port < up else -1
    wraps = u64(coordinate + step) >= u64(side)
    return vertex + (step - step * side * wraps) * box.strides[axis], i64(wraps & (side == 2))


@inlined
def _follow_in_tiling(tiling: Topology, vertex: int, port: int) -> int:
    x, y = _peeled(tiling, vertex, 0) if tiling.periodic else (vertex, 0)
    arc = (x & tiling.sublattice_mask) * tiling.ports + port
    dx, dy = tiling.steps[2 * arc], tiling.steps[2 * arc + 1]
    if not tiling.periodic:
        return shifted(vertex, dx + (dy << 32))
    return _wrapped(x + dx, tiling.sides[0]) * tiling.strides[0] + _wrapped(y + dy, tiling.sides[1])


@inlined
def _wrapped(number: int, modulus: int) -> int:
    """The remainder of a number that is at most one modulus out of range, with no division."""
    number += modulus & number >> 63
    return number - (modulus & (modulus - 1 - number) >> 63)


@inlined
def _tail_and_port(graph: Topology, arc: int) -> tuple[int, int]:
    low, high = 0, graph.order
    while high - low > 1:
        middle = (low + high) >> 1
        if graph.offsets[middle] <= arc:
            low = middle
        else:
            high = middle
    return low, arc - graph.offsets[low]
