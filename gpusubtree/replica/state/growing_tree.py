"""A parent tree whose size is its own: the state of samplers that build or grow their trees.

Such a sampler keeps any workspace in its move, so all of them share `begin` and `read`.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.layout import PerReplica, as_scratch
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree, write_out
from gpusubtree.replica.geometry.placement import Placement, choose_root
from gpusubtree.replica.state.occupancy import clear, empty_bucket, occupy
from gpusubtree.replica.state.parent_tree import (
    Arc,
    ParentTree,
    hang,
    parent_tree_layout,
    resized,
    write_parents_first,
)

OUT_OF_CAPACITY, OUT_OF_ATTEMPTS = 1, 2
"""Why a replica has stopped. After the first, it is run again with more slots."""

PHASE = 0
"""The first cell of the mark. Each move names the others for itself."""

_MARK_CELLS = 8


class GrowingTree(NamedTuple):
    tree: ParentTree  # its n is the number of slots
    size: Row  # one cell each
    status: Row
    root: Row  # the slot, in a labelled or a pinned tree
    mark: Row  # where an unfinished step goes on
    stamp: Row  # by slot, in a labelled tree: the newer its edge, the higher


class NoTreeYet(NamedTuple):
    """The start of a sampler that has no tree until its first step."""


class GrowingView(NamedTuple):
    placement: Placement
    labelled: bool
    stamps: Row  # as written out


def growing_tree_layout(
    graph: Graph, slots: int, stamps: PerReplica, *, pinned: bool
) -> GrowingTree:
    tree = parent_tree_layout(graph, slots, pinned=pinned, degree_sums=False)
    cell, mark = PerReplica(1, np.int64), PerReplica(_MARK_CELLS, np.int64)
    return GrowingTree(as_scratch(tree), cell, cell, cell, mark, stamps)


def without_look_ups(growing: GrowingTree) -> GrowingTree:
    """A smaller layout, for a move that only writes each slot's parent, vertex and copy."""
    tree, spare = growing.tree, PerReplica(4)
    sites = tree.sites._replace(shift=62, first=spare, next=spare)
    tree = tree._replace(sites=sites, tree_degree=spare, head_path=spare, visited=tree.clock)
    return growing._replace(tree=tree)


@inlined
def remove_all(growing: GrowingTree) -> None:
    """Empty the tree, in a time that follows its size and not its capacity."""
    for slot in range(growing.size[0]):
        empty_bucket(growing.tree.sites, growing.tree.sites.vertex[slot])
    growing.size[0] = 0


@inlined
def add_vertex(growing: GrowingTree, vertex: int) -> int:
    """Put a vertex with no edges in the next slot, and return that."""
    tree, slot = growing.tree, i64(growing.size[0])
    occupy(tree.sites, slot, vertex)
    tree.parent[slot], tree.copy[slot], tree.tree_degree[slot] = NONE, 0, 0
    growing.size[0] += 1
    return slot


@inlined
def initialise(growing: GrowingTree, vertex: int) -> None:
    """Start again from one vertex."""
    remove_all(growing)
    add_vertex(growing, vertex)


@inlined
def add_leaf(growing: GrowingTree, tail: int, vertex: int, copy: int) -> int:
    """Hang a vertex on the slot `tail`, and return its own slot."""
    slot = i64(growing.size[0])
    hang(growing.tree, slot, Arc(tail, NONE, vertex, copy))
    growing.size[0] += 1
    return slot


@inlined
def is_out_of_capacity(growing: GrowingTree) -> bool:
    """Whether there is no slot for another vertex. If so, the step must return unfinished."""
    if growing.size[0] == growing.tree.n:
        growing.status[0] = OUT_OF_CAPACITY
    return growing.status[0] == OUT_OF_CAPACITY


@implements(set_first_tree, NoTreeYet)
def _set_first_tree(start: NoTreeYet, growing: GrowingTree, rng: Row) -> None:
    clear(growing.tree.sites)


@implements(write_out, GrowingView)
def _write_out(
    view: GrowingView, growing: GrowingTree, out: TreeRows, rng: Row, moved: bool
) -> None:
    tree = resized(growing.tree, growing.size[0])
    root, target = choose_root(view.placement, tree.n, rng, True)
    if view.labelled or view.placement.pinned:
        root = growing.root[0]
    write_parents_first(tree, root, view.placement.translated, target, out)
    for slot in range(tree.n if view.labelled else 0):
        view.stamps[tree.tail_path[slot]] = growing.stamp[slot]
    for slot in range(growing.size[0], growing.tree.n):
        out.parent[slot] = out.vertex[slot] = NONE
