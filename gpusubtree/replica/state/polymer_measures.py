"""The sums behind the polymer observables. Each routine fills a row of zeros for one tree."""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.state.measures import Workspace, measures_layout, size_of, stride


class PolymerSpace(NamedTuple):
    basic: Workspace
    longest: int  # length, weight or order that is tallied
    axes: int
    points: Row  # by slot and then axis, from the root
    queue: Row  # by place in a search, as are the next two
    came_from: Row
    length: Row


def polymer_layout(graph: Graph, width: int, longest: int, axes: int) -> PolymerSpace:
    points, slots = PerReplica(width * max(1, axes), np.int64), PerReplica(width)
    basic, _ = measures_layout(graph, width)
    return PolymerSpace(basic, longest, axes, points, slots, slots, slots)


@inlined
def _place(tree: TreeRows, n: int, space: PolymerSpace) -> None:
    for slot in range(1, n):
        parent = tree.parent[slot]
        for axis in range(space.axes):
            step = stride(space.basic, tree.vertex[parent], tree.vertex[slot], axis)
            space.points[slot * space.axes + axis] = space.points[parent * space.axes + axis] + step


@inlined
def sum_moments(row: int, tree: TreeRows, space: PolymerSpace, out: Row) -> None:
    """Sum the products of two coordinates over the vertices, with 1 as a further coordinate."""
    n, axes = size_of(tree, space.basic), space.axes
    _place(tree, n, space)
    for slot in range(n):
        for a in range(axes + 1):
            x = space.points[slot * axes + a] if a < axes else 1
            for b in range(axes + 1):
                out[a * (axes + 1) + b] += x * (space.points[slot * axes + b] if b < axes else 1)


@inlined
def sum_paths(row: int, tree: TreeRows, space: PolymerSpace, out: Row) -> None:
    """Sum the squared offset on each axis, and then 1, over the ordered pairs of each length."""
    n, axes = size_of(tree, space.basic), space.axes
    first_child, next_sibling = space.basic.first, space.basic.second
    _place(tree, n, space)
    for slot in range(n):
        first_child[slot] = NONE
    for slot in range(1, n):
        next_sibling[slot], first_child[tree.parent[slot]] = first_child[tree.parent[slot]], slot
    for source in range(n):
        space.queue[0], space.came_from[0], space.length[0] = source, NONE, 0
        index, queued = 0, 1
        while index < queued:
            slot, length = i64(space.queue[index]), i64(space.length[index])
            for axis in range(axes):
                offset = space.points[slot * axes + axis] - space.points[source * axes + axis]
                out[length * (axes + 1) + axis] += offset * offset
            out[length * (axes + 1) + axes] += 1
            other = i64(tree.parent[slot]) if slot else i64(first_child[slot])
            while other != NONE and length < space.longest:
                if other != space.came_from[index]:
                    space.queue[queued], space.came_from[queued] = other, slot
                    space.length[queued], queued = length + 1, queued + 1
                other = i64(first_child[slot] if other < slot else next_sibling[other])
            index += 1


@inlined
def count_branch_weights(row: int, tree: TreeRows, space: PolymerSpace, out: Row) -> None:
    n, below = size_of(tree, space.basic), space.basic.first
    for slot in range(n - 1, 0, -1):
        below[tree.parent[slot]] += below[slot] + 1
        weight = min(below[slot] + 1, n - below[slot] - 1)
        if weight <= space.longest:
            out[weight] += 1


@inlined
def count_segments(row: int, tree: TreeRows, space: PolymerSpace, out: Row) -> None:
    """A root of degree 2 lies within a segment, which then has two parts."""
    n, degrees, length = size_of(tree, space.basic), space.basic.first, space.basic.second
    for slot in range(1, n):
        degrees[slot] += 1
        degrees[tree.parent[slot]] += 1
    through_root = 0
    for slot in range(n - 1, 0, -1):  # a length is that of the part of a segment below a slot
        parent, own = tree.parent[slot], length[slot] + 1
        if degrees[parent] == 2 and parent:
            length[parent] = own
        elif degrees[parent] == 2:
            through_root += own
        elif own <= space.longest:
            out[own] += 1
    if 0 < through_root <= space.longest:
        out[through_root] += 1


@inlined
def count_streams(row: int, tree: TreeRows, space: PolymerSpace, out: Row) -> None:
    """A stream of an order begins at each vertex whose order passes that of all its children."""
    highest, ties = space.basic.first, space.basic.second  # among a slot's children
    for slot in range(size_of(tree, space.basic) - 1, -1, -1):
        order = highest[slot] + (ties[slot] != 1)
        if order > highest[slot] and order <= space.longest:
            out[order] += 1
        if slot and order > highest[tree.parent[slot]]:
            highest[tree.parent[slot]], ties[tree.parent[slot]] = order, 1
        elif slot and order == highest[tree.parent[slot]]:
            ties[tree.parent[slot]] += 1
