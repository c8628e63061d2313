"""A rooted tree on Z^d. Its links know nothing of directions, so a branch turns by its sites."""

from typing import Any, NamedTuple

import numpy as np

from gpusubtree.graphs import InfiniteLattice
from gpusubtree.replica.core.compiled import NONE, Row, dispatched, i64, implements, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree, write_out
from gpusubtree.replica.geometry.placement import Placement, choose_root
from gpusubtree.replica.geometry.sites import Infinite, beside, field_bits
from gpusubtree.replica.geometry.topology import follow_on_cubes
from gpusubtree.replica.state.links import (
    adopt,
    first_child,
    next_sibling,
    root_slot,
    set_parent,
    unlink_all,
)
from gpusubtree.replica.state.occupancy import Occupancy, clear, hashed_layout, occupy

SEARCH_OVERRUN = 32  # a warp may queue a slot for each lane before it sees that it can stop
LONGEST_CYCLE = 128  # of a swap, in edges

_MOST_DIRECTIONS = 8
_MOST_CACHED = 8192  # vertices, in a core's own cache


class LatticeTree(NamedTuple):
    lattice: Infinite
    n: int
    sites: Occupancy
    parent: Row
    links: Row
    holder: Row
    branch: Row  # the slots of the branch that is on the move, from its top
    trail: Row  # of a swap's two ends, as they climb
    bookmark: Row  # where an unfinished sweep goes on


class LatticeStart(NamedTuple):
    parent: Row  # parents come first
    direction: Row  # from the parent


class LatticeView(NamedTuple):
    placement: Placement


class AnyOrder(NamedTuple):
    """The order in which slots keep their numbers.

    As a type, it spares a small tree the compiling of the other.
    """


class DepthFirst(NamedTuple):
    """The order in which slots are renumbered, so that each branch lies together in memory."""


def lattice_tree_layout(lattice: InfiniteLattice, n: int, bookmark_cells: int) -> LatticeTree:
    return LatticeTree(
        lattice=Infinite(lattice.units),
        n=n,
        sites=hashed_layout(n, lattice.dimension, compact=True),
        parent=PerReplica(n),
        links=PerReplica(2 * n + 1),
        holder=PerReplica(n + 1),
        branch=PerReplica(n + SEARCH_OVERRUN),
        trail=PerReplica(2 * min(n, LONGEST_CYCLE)),
        bookmark=PerReplica(bookmark_cells, np.int64),
    )


@inlined
def directions(tree: Any) -> int:
    return 2 * len(tree.lattice.units)


@inlined
def bring_into_cache(tree: LatticeTree) -> None:
    """Read the tree into the cache, which other replicas have had.

    A sweep would read it all too, but a miss at a time.
    """
    if tree.n <= _MOST_CACHED:
        total, sites = 0, tree.sites
        for bucket in range(0, 1 << (64 - sites.shift), 16):
            total ^= sites.first[bucket]
        for slot in range(0, tree.n, 8):
            total ^= sites.vertex[slot] ^ sites.next[slot] ^ tree.parent[slot]
            total ^= tree.links[2 * slot] ^ tree.holder[slot]
        tree.trail[0] = total  # so that the reads are kept


@inlined
def turn_path(tree: LatticeTree, slot: int, parent: int, most: int) -> int:
    """Give a slot a new parent, and turn the path above it round. Count its slots, up to `most`."""
    length = 0
    while (slot != NONE) & (length < most):
        above = i64(tree.parent[slot])
        set_parent(tree, slot, parent)
        parent, slot, length = slot, above, length + 1
    return length


@inlined
def _begin_at_origin(tree: LatticeTree) -> None:
    clear(tree.sites)
    occupy(tree.sites, 0, 0)
    unlink_all(tree)


@inlined
def _add_leaf(tree: LatticeTree, slot: int, parent: int, direction: int) -> None:
    occupy(tree.sites, slot, beside(tree.sites.vertex[parent], direction, field_bits(tree.lattice)))
    adopt(tree, parent, slot)


@dispatched
def arrange_slots(order: Any, tree: LatticeTree) -> int:
    """Put the slots in their order, and return the work done."""
    raise NotImplementedError


implements(arrange_slots, AnyOrder)(lambda order, tree: 0)


@implements(arrange_slots, DepthFirst)
def _plant_again(order: DepthFirst, tree: LatticeTree) -> int:
    # A stem is a parent's new slot and the direction from it. The stack spoils what is rebuilt.
    stems, stacked_slots, stacked_stems = tree.branch, tree.holder, tree.sites.next
    stacked_slots[0], top = root_slot(tree), 0
    for new_slot in range(tree.n):
        slot, stems[new_slot] = i64(stacked_slots[top]), stacked_stems[top]
        child, top = first_child(tree, slot), top - 1
        while child != NONE:
            top += 1
            stacked_slots[top] = child
            stacked_stems[top] = new_slot * _MOST_DIRECTIONS + stem_direction(tree, child)
            child = next_sibling(tree, child)
    _begin_at_origin(tree)
    for slot in range(1, tree.n):
        _add_leaf(tree, slot, stems[slot] // _MOST_DIRECTIONS, stems[slot] % _MOST_DIRECTIONS)
    return tree.n


@implements(set_first_tree, LatticeStart)
def _set_first_tree(start: LatticeStart, tree: LatticeTree, rng: Row) -> None:
    _begin_at_origin(tree)
    for slot in range(1, tree.n):
        _add_leaf(tree, slot, i64(start.parent[slot]), i64(start.direction[slot]))


@implements(write_out, LatticeView)
def _write_out(view: LatticeView, tree: LatticeTree, out: TreeRows, rng: Row, moved: bool) -> None:
    """Retrace the tree on the ambient graph, which may be a torus. Its root is uniform already."""
    order, graph = tree.branch, view.placement.graph
    order[0], out.parent[0] = root_slot(tree), NONE
    out.vertex[0] = choose_root(view.placement, tree.n, rng, moved)[1]
    length = 1
    for index in range(tree.n):
        slot = i64(order[index])
        child = first_child(tree, slot)
        while child != NONE:
            order[length], out.parent[length] = child, index
            direction = stem_direction(tree, child)
            out.vertex[length] = follow_on_cubes(graph, out.vertex[index], direction)
            child, length = next_sibling(tree, child), length + 1


@inlined
def stem_direction(tree: LatticeTree, slot: int) -> int:
    """The direction of the edge to a slot from its parent."""
    found, site = 0, tree.sites.vertex[tree.parent[slot]]
    for direction in range(directions(tree)):
        leads_there = beside(site, direction, field_bits(tree.lattice)) == tree.sites.vertex[slot]
        found += direction * leads_there
    return found
