"""Which slot holds which vertex: a chained hash table of O(n) size."""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.replica.core.compiled import NONE, Row, all_of, i64, inlined, u64
from gpusubtree.replica.core.layout import PerReplica

_COMPACT_BUCKETS_PER_SLOT = 3  # regraft is no faster with more, and slower with fewer
_LIFTED = -2


class Occupancy(NamedTuple):
    multiplier: int
    shift: int
    vertex: Row  # by slot
    first: Row  # by bucket: a slot, or NONE
    next: Row  # by slot: the next one in its bucket


def occupancy_layout(graph: Graph, n: int) -> Occupancy:
    if graph.n_vertices is None:
        return hashed_layout(n, graph.dimension)
    hashed = hashed_layout(n)
    return hashed if graph.n_vertices > hashed.first.width else dense_layout(graph.n_vertices, n)


def hashed_layout(n: int, dimension: int = 0, *, compact: bool = False) -> Occupancy:
    """The layout of a hash table. A dimension suits it to sites that are packed as those of Z^d."""
    return _layout(*hash_function(compact_bits(n) + (not compact), dimension), n)


def compact_bits(n: int) -> int:
    """A compact table has 2^bits buckets, and any other twice as many."""
    return (_COMPACT_BUCKETS_PER_SLOT * n - 1).bit_length()


def dense_layout(order: int, n: int) -> Occupancy:
    """A bucket for each vertex below `order`."""
    bits = max(2, (order - 1).bit_length())
    return _layout(1 << (64 - bits), 64 - bits, n)


def _layout(multiplier: int, shift: int, n: int) -> Occupancy:
    buckets = PerReplica(1 << (64 - shift))
    return Occupancy(multiplier, shift, PerReplica(n, np.int64), buckets, PerReplica(n))


def hash_function(bits: int, dimension: int = 0) -> tuple[int, int]:
    """The multiplier and the shift for 2^bits buckets; with a dimension, for the sites of Z^d."""
    multiplier = _lattice_multiplier(dimension, bits) if dimension else 0x9E3779B97F4A7C15
    return int(np.uint64(multiplier).astype(np.int64)), 64 - bits


def _lattice_multiplier(dimension: int, bits: int) -> int:
    """Wrap Z^d on a skewed torus of buckets, so that nearby sites never share one."""
    if dimension == 2:
        row_length = math.isqrt(1 << bits) * 15 // 14 | 1  # neighbours in a row share a cache line
        return (1 << 64 - bits) + (row_length << 32 - bits)
    # Powers of the root of x^(d+1) = x + 1 spread the axes evenly round the table.
    root, field = 1.0, 64 // dimension
    for _ in range(64):
        root = (1 + root) ** (1 / (dimension + 1))
    return sum(int(2**field / root**axis) << 64 - field * axis for axis in range(1, dimension + 1))


@inlined
def bucket_of(table: Occupancy, vertex: int) -> int:
    return i64(u64(vertex) * u64(table.multiplier) >> u64(table.shift))


@inlined
def clear(table: Occupancy) -> None:
    for bucket in range(1 << (64 - table.shift)):
        table.first[bucket] = NONE


@inlined
def empty_bucket(table: Occupancy, vertex: int) -> None:
    """Empty a vertex's bucket. Doing so for every vertex that the table holds clears it."""
    table.first[bucket_of(table, vertex)] = NONE


@inlined
def slot_at(table: Occupancy, vertex: int) -> int:
    """The slot that holds a vertex, or NONE."""
    slot = i64(table.first[bucket_of(table, vertex)])
    while slot != NONE and table.vertex[slot] != vertex:
        slot = i64(table.next[slot])
    return slot


@inlined
def likely_slot(table: Occupancy, vertex: int) -> int:
    """The slot that holds a vertex, or else any slot. Only a shared bucket takes a jump."""
    slot = max(0, i64(table.first[bucket_of(table, vertex)]))
    while all_of(table.vertex[slot] != vertex, table.next[slot] != NONE, True):
        slot = i64(table.next[slot])
    return slot


@inlined
def is_plainly_held(table: Occupancy, vertex: int) -> bool:
    """Whether it is first in its bucket, as most vertices are."""
    slot = i64(table.first[bucket_of(table, vertex)])
    return (slot != NONE) & (table.vertex[max(slot, 0)] == vertex)


@inlined
def occupy(table: Occupancy, slot: int, vertex: int) -> None:
    bucket = bucket_of(table, vertex)
    table.vertex[slot] = vertex
    table.next[slot] = table.first[bucket]
    table.first[bucket] = slot


@inlined
def take_from_bucket(table: Occupancy, bucket: int, slot: int) -> None:
    before = i64(table.first[bucket])
    if before == slot:
        table.first[bucket] = table.next[slot]
    else:
        while table.next[before] != slot:
            before = i64(table.next[before])
        table.next[before] = table.next[slot]


@inlined
def lift(table: Occupancy, slot: int) -> None:
    """Free a slot's vertex. The slot remembers it until the next `occupy`."""
    take_from_bucket(table, bucket_of(table, table.vertex[slot]), slot)
    table.next[slot] = _LIFTED


@inlined
def is_lifted(table: Occupancy, slot: int) -> bool:
    return table.next[slot] == _LIFTED
