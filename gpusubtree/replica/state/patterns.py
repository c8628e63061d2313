"""A small set's adjacency matrix, in an order that seldom depends on how its slots were filled."""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined, lowest_bit
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.random import hashed
from gpusubtree.replica.geometry.topology import (
    Topology,
    are_adjacent,
    degree,
    follow,
    is_quicker_by_pairs,
    topology_of,
)

_ROUNDS = 3


class Pattern(NamedTuple):
    rows: Row  # a bit for each earlier neighbour
    digest: Row  # one cell: a hash of the rows


class PatternSpace(NamedTuple):
    graph: Topology
    n: int
    adjacent: Row  # by slot: a bit for each neighbour
    colours: Row  # by slot, for each round


def pattern_layout(graph: Graph, n: int) -> tuple[PatternSpace, Pattern]:
    slots = PerReplica(n, np.int64)
    space = PatternSpace(topology_of(graph), n, slots, PerReplica(n * (_ROUNDS + 1), np.int64))
    return space, Pattern(slots, PerReplica(1, np.int64))


@inlined
def _are_neighbours(graph: Topology, vertex: int, other: int) -> bool:
    if is_quicker_by_pairs(graph, vertex, 1):
        return are_adjacent(graph, vertex, other)
    port = degree(graph, vertex) - 1
    while port != NONE and follow(graph, vertex, port)[0] != other:
        port -= 1
    return port != NONE


@inlined
def find_pattern(row: int, vertices: Row, space: PatternSpace, out: Pattern) -> None:
    """Sort the slots by colour refinement, into a pattern and a workspace that are all zero."""
    n, adjacent, colours = space.n, space.adjacent, space.colours
    for slot in range(n):
        for other in range(slot):
            if _are_neighbours(space.graph, vertices[slot], vertices[other]):
                adjacent[slot] |= 1 << other
                adjacent[other] |= 1 << slot
    for cell in range(_ROUNDS * n):
        first = cell - cell % n
        bits, colour = adjacent[cell - first], i64(hashed(colours[cell], 0)) >> 8
        while bits:
            colour += i64(hashed(colours[first + lowest_bit(bits)], 1)) >> 8
            bits &= bits - 1
        colours[cell + n] = colour
    last, ranks = _ROUNDS * n, colours  # whose first round is all zero, and no longer needed
    for slot in range(n):
        for other in range(slot):
            ranks[other if colours[last + other] > colours[last + slot] else slot] += 1
    for slot in range(n):
        for other in range(n):
            if ranks[other] < ranks[slot]:
                out.rows[ranks[slot]] |= (adjacent[slot] >> other & 1) << ranks[other]
    for slot in range(n):
        out.digest[0] = i64(hashed(out.digest[0], out.rows[slot]))
