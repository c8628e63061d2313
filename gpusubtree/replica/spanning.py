"""Spanning trees by Wilson's algorithm, by cycle popping, and by Aldous and Broder's walk.

Give each vertex but the root a stack of independent arrows, and pop cycles off the tops. The tree
that is left weighs the product of its arrows' chances, in whatever order cycles go (Wilson, 1996).
A walk's first entrances weigh that product for its time reversal.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.host_tree import HostTree
from gpusubtree.replica.layout import PerReplica
from gpusubtree.replica.lifecycle import step
from gpusubtree.replica.sapling import PHASE, Sapling
from gpusubtree.replica.walks import Walk, random_sparse_arc

WILSON, CYCLE_POPPING, ALDOUS_BRODER = range(3)

_SIZE, _START, _HERE, _LENGTH = range(4)
_OUTSIDE, _ON_PATH = -1, -2


class Spanner(NamedTuple):
    walk: Walk  # on a sparse graph
    root: int
    slot: Row  # by vertex, as is the next
    arrow: Row  # an arc
    path: Row
    mark: Row


class SpanningTree(NamedTuple):
    spanner: Spanner
    algorithm: int


def spanner_layout(walk: Walk, root: int) -> Spanner:
    cells = PerReplica(walk.graph.order)
    return Spanner(walk, root, cells, cells, cells, PerReplica(4, np.int64))


@inlined
def begin_spanning(spanner: Spanner, tree: HostTree) -> None:
    for vertex in range(tree.order):
        spanner.slot[vertex] = _OUTSIDE
    spanner.slot[spanner.root] = 0
    tree.parent[0], tree.vertex[0], tree.copy[0] = NONE, spanner.root, 0
    mark = spanner.mark
    mark[_SIZE], mark[_START], mark[_HERE], mark[_LENGTH] = 1, 0, 0, 0


@inlined
def _attach_path(spanner: Spanner, tree: HostTree, size: int, length: int, end: int) -> int:
    """The path's arrows lead to `end`, which is in the tree. Return the tree's new size."""
    graph, parent = spanner.walk.graph, spanner.slot[end]
    for slot in range(size, size + length):
        vertex = spanner.path[size + length - 1 - slot]
        tree.parent[slot], tree.vertex[slot], spanner.slot[vertex] = parent, vertex, slot
        if graph.has_parallel_edges:
            tree.copy[slot] = graph.copies[spanner.arrow[vertex]]
        parent = slot
    return size + length


@inlined
def wilson(spanner: Spanner, tree: HostTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Each vertex keeps the last arrow that the walk left it by, which erases the loops."""
    heads, mark, work = spanner.walk.graph.heads, spanner.mark, 0
    size, start, here = mark[_SIZE], mark[_START], mark[_HERE]
    while size < tree.order and work < budget:
        if spanner.slot[here] == _OUTSIDE:
            spanner.arrow[here] = arc = random_sparse_arc(spanner.walk, here, rng)
            here, work = i64(heads[arc]), work + 1
            continue
        vertex, length = start, 0
        while vertex != here:
            spanner.path[length] = vertex
            vertex, length = i64(heads[spanner.arrow[vertex]]), length + 1
        size = _attach_path(spanner, tree, size, length, here)
        here = start = start + 1
    mark[_SIZE], mark[_START], mark[_HERE] = size, start, here
    return work, size == tree.order


@inlined
def _pop_cycles(spanner: Spanner, tree: HostTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Follow the arrows, and when they close a cycle, draw those of its vertices again."""
    heads, mark, work = spanner.walk.graph.heads, spanner.mark, 0
    size, start, here, length = mark[_SIZE], mark[_START], mark[_HERE], mark[_LENGTH]
    while size < tree.order and work < budget:
        work += 1
        if spanner.slot[here] == _OUTSIDE:
            spanner.slot[here], spanner.path[length] = _ON_PATH, here
            here, length = i64(heads[spanner.arrow[here]]), length + 1
        elif spanner.slot[here] == _ON_PATH:
            while spanner.slot[here] == _ON_PATH:
                length -= 1
                popped = i64(spanner.path[length])
                spanner.slot[popped] = _OUTSIDE
                spanner.arrow[popped] = random_sparse_arc(spanner.walk, popped, rng)
        else:
            size = _attach_path(spanner, tree, size, length, here)
            start, here, length = start + 1, start + 1, 0
    mark[_SIZE], mark[_START], mark[_HERE], mark[_LENGTH] = size, start, here, length
    return work, size == tree.order


@inlined
def _first_entrances(spanner: Spanner, tree: HostTree, rng: Row, budget: int) -> tuple[int, bool]:
    graph, mark, work = spanner.walk.graph, spanner.mark, 0
    size, here = mark[_SIZE], mark[_HERE]
    while size < tree.order and work < budget:
        arc = random_sparse_arc(spanner.walk, here, rng)
        there = i64(graph.heads[arc])
        if spanner.slot[there] == _OUTSIDE:
            tree.parent[size], tree.copy[size] = spanner.slot[here], graph.copies[arc]
            tree.vertex[size], spanner.slot[there] = there, size
            size += 1
        here, work = there, work + 1
    mark[_SIZE], mark[_HERE] = size, here
    return work, size == tree.order


@implements(step, SpanningTree)
def _step(move: SpanningTree, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    spanner, own = move.spanner, sapling.tree
    tree = HostTree(own.n, own.parent, own.sites.vertex, own.copy)
    if sapling.mark[PHASE] == 0:
        sapling.mark[PHASE], sapling.size[0] = 1, tree.order
        begin_spanning(spanner, tree)
        if move.algorithm == ALDOUS_BRODER:
            spanner.mark[_HERE] = spanner.root
        if move.algorithm == CYCLE_POPPING and tree.order > 1:
            for vertex in range(tree.order):
                spanner.arrow[vertex] = random_sparse_arc(spanner.walk, vertex, rng)
    if move.algorithm == WILSON:
        return wilson(spanner, tree, rng, budget)
    if move.algorithm == CYCLE_POPPING:
        return _pop_cycles(spanner, tree, rng, budget)
    return _first_entrances(spanner, tree, rng, budget)
