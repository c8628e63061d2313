"""A tree held as a parent array over n slots, on any graph.

The parents point to an arbitrary root that moves as the tree does. No move depends on which it is.
"""

from typing import Any, NamedTuple

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows, write_out
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.placement import Placement, choose_root
from gpusubtree.replica.geometry.topology import (
    Topology,
    degree,
    follow,
    topology_of,
    translate,
)
from gpusubtree.replica.state.occupancy import Occupancy, lift, occupancy_layout, occupy, slot_at


class ParentTree(NamedTuple):
    """One replica's tree, whose n vertices lie in the slots 0 to n - 1.

    By slot, `sites.vertex` has the graph's number for the vertex, `tree_degree` its degree in the
    tree, and `parent` its parent's slot, or NONE. If the tree is `pinned`, slot 0 has the root.
    """

    graph: Topology
    n: int
    pinned: bool  # whether slot 0 must stay
    sites: Occupancy
    parent: Row
    copy: Row  # which parallel edge leads to the parent
    tree_degree: Row
    tail_path: Row  # scratch, as are the next two
    head_path: Row
    visited: Row  # the time of the last visit to each slot
    clock: Row  # one cell
    degree_sums: Row  # a Fenwick tree, for the moves that ask for one


class Arc(NamedTuple):
    """An arc of the graph from the slot `tail` to `head_vertex`, whose slot is `head` or NONE."""

    tail: int  # a slot
    head: int  # a slot, or NONE if the head is outside the tree
    head_vertex: int
    copy: int


class ParentView(NamedTuple):
    placement: Placement


def parent_tree_layout(graph: Graph, n: int, *, pinned: bool, degree_sums: bool) -> ParentTree:
    slots = PerReplica(n)
    return ParentTree(
        graph=topology_of(graph),
        n=n,
        pinned=pinned,
        sites=occupancy_layout(graph, n),
        parent=slots,
        copy=slots,
        tree_degree=slots,
        tail_path=slots,
        head_path=slots,
        visited=PerReplica(n, np.int64),
        clock=PerReplica(1, np.int64),
        degree_sums=PerReplica(n + 1 if degree_sums else 1, np.int64),
    )


@inlined
def resized(tree: ParentTree, n: int) -> ParentTree:
    """The same state, seen as a tree of its first n slots."""
    return ParentTree(tree.graph, n, *tree[2:])


@inlined
def graph_degree(tree: ParentTree, slot: int) -> int:
    """The degree in the graph of the vertex in a slot."""
    return degree(tree.graph, tree.sites.vertex[slot])


@inlined
def arc_from(tree: ParentTree, slot: int, port: int) -> Arc:
    """The arc out of a slot by a port, which is a number below its `graph_degree`."""
    head_vertex, copy = follow(tree.graph, tree.sites.vertex[slot], port)
    return Arc(slot, slot_at(tree.sites, head_vertex), head_vertex, copy)


@inlined
def edge_at(tree: ParentTree, vertex: int, port: int) -> tuple[int, Arc]:
    """Any edge, as a vertex and the arc from it. Its tail is in the tree if either end is."""
    other, copy = follow(tree.graph, vertex, port)
    tail, head = slot_at(tree.sites, vertex), slot_at(tree.sites, other)
    if tail == NONE:
        return other, Arc(head, NONE, vertex, copy)
    return vertex, Arc(tail, head, other, copy)


@inlined
def random_tree_arc(tree: ParentTree, rng: Row) -> Arc:
    """A uniform vertex of the tree, then a uniform arc of the graph out of it."""
    slot = below(rng, tree.n)
    return arc_from(tree, slot, below(rng, graph_degree(tree, slot)))


@inlined
def is_tree_edge(tree: ParentTree, arc: Arc) -> bool:
    """Whether an arc, whose head must be in the tree, runs along an edge of the tree."""
    upward = (tree.parent[arc.tail] == arc.head) & (tree.copy[arc.tail] == arc.copy)
    return upward | (tree.parent[arc.head] == arc.tail) & (tree.copy[arc.head] == arc.copy)


@inlined
def is_loose_leaf(tree: ParentTree, slot: int) -> bool:
    return tree.tree_degree[slot] == 1 and not (tree.pinned and slot == 0)


@inlined
def hang(tree: ParentTree, slot: int, arc: Arc) -> None:
    """Fill a free slot with the head of an arc that leaves the tree."""
    occupy(tree.sites, slot, arc.head_vertex)
    tree.parent[slot], tree.copy[slot], tree.tree_degree[slot] = arc.tail, arc.copy, 1
    tree.tree_degree[arc.tail] += 1


@inlined
def move_leaf(tree: ParentTree, leaf: int, arc: Arc) -> None:
    """Take a leaf off the tree, and give its slot to the head of an arc that leaves the tree."""
    neighbour = i64(tree.parent[leaf])
    if neighbour == NONE:  # one leaf move in n or so, which pays for the search
        neighbour = 0
        while tree.parent[neighbour] != leaf:
            neighbour += 1
        tree.parent[neighbour] = NONE
    tree.tree_degree[neighbour] -= 1
    lift(tree.sites, leaf)
    hang(tree, leaf, arc)


@inlined
def reverse_path(tree: Any, slot: int, top: int, parent: int, copy: int) -> None:
    """Give `slot` a new parent, and turn the edges above it round, up to the slot `top`."""
    while slot != top:
        above, old_copy = i64(tree.parent[slot]), i64(tree.copy[slot])
        tree.parent[slot], tree.copy[slot] = parent, copy
        slot, parent, copy = above, slot, old_copy


@implements(write_out, ParentView)
def _write_out(view: ParentView, tree: ParentTree, out: TreeRows, rng: Row, moved: bool) -> None:
    root, target = choose_root(view.placement, tree.n, rng, moved)
    write_parents_first(tree, root, view.placement.translated, target, out)


@inlined
def write_parents_first(
    tree: ParentTree, root: int, translated: bool, target: int, out: TreeRows
) -> None:
    """Write out a tree with parents first.

    Slots that are already in such an order keep it, and their places are left in `tail_path`.
    """
    reverse_path(tree, root, NONE, NONE, 0)
    index_of = tree.tail_path
    _number_parents_first(tree, root, index_of)
    for slot in range(tree.n):
        index, vertex = index_of[slot], tree.sites.vertex[slot]
        if translated:
            vertex = translate(tree.graph, vertex, tree.sites.vertex[root], target)
        out.vertex[index] = vertex
        if tree.graph.has_parallel_edges:
            out.copy[index] = tree.copy[slot]
        out.parent[index] = NONE if slot == root else index_of[tree.parent[slot]]


@inlined
def _number_parents_first(tree: ParentTree, root: int, index_of: Row) -> None:
    for slot in range(tree.n):
        index_of[slot] = NONE
    index_of[root], numbered = 0, 1
    for slot in range(tree.n):
        if index_of[slot] == NONE and index_of[tree.parent[slot]] != NONE:  # as for most slots
            index_of[slot], numbered = numbered, numbered + 1
            continue
        waiting, above = 0, i64(slot)
        while index_of[above] == NONE:
            waiting, above = waiting + 1, i64(tree.parent[above])
        numbered, above = numbered + waiting, i64(slot)
        for height in range(waiting):
            index_of[above], above = numbered - 1 - height, i64(tree.parent[above])
