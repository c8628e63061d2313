"""A tree on Z^d held as adjacency by direction, which lets whole branches turn and move."""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import InfiniteLattice
from gpusubtree.replica.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.layout import PerReplica
from gpusubtree.replica.lifecycle import TreeRows, plant, write_out
from gpusubtree.replica.occupancy import Occupancy, clear, occupancy_layout, occupy
from gpusubtree.replica.placement import Placement, choose_root
from gpusubtree.replica.sites import Infinite, beside, field_bits
from gpusubtree.replica.topology import follow


class Search(NamedTuple):
    """The queue of a breadth-first search."""

    slot: Row
    came_from: Row


class LatticeTree(NamedTuple):
    lattice: Infinite
    n: int
    sites: Occupancy
    links: Row  # by slot, then direction: the neighbour in the tree, or NONE
    branch: Search
    scratch: Search
    bookmark: Row  # where an unfinished sweep goes on


class LatticeStart(NamedTuple):
    parent: Row  # parents come first
    direction: Row  # from the parent


class LatticeView(NamedTuple):
    placement: Placement


def lattice_tree_layout(lattice: InfiniteLattice, n: int, bookmark_cells: int) -> LatticeTree:
    # `expand` writes one past the end, and `attach` borrows a cell for each direction.
    search = Search(*[PerReplica(n + 2 * lattice.dimension)] * 2)
    links, bookmark = PerReplica(2 * lattice.dimension * n), PerReplica(bookmark_cells, np.int64)
    sites = occupancy_layout(lattice, n)
    return LatticeTree(Infinite(lattice.units), n, sites, links, search, search, bookmark)


@inlined
def directions(tree: LatticeTree) -> int:
    return 2 * len(tree.lattice.units)


@inlined
def linked(tree: LatticeTree, slot: int, direction: int) -> int:
    return i64(tree.links[slot * directions(tree) + direction])


@inlined
def set_link(tree: LatticeTree, slot: int, direction: int, neighbour: int) -> None:
    tree.links[slot * directions(tree) + direction] = neighbour


@inlined
def join(tree: LatticeTree, slot: int, direction: int, neighbour: int) -> None:
    set_link(tree, slot, direction, neighbour)
    set_link(tree, neighbour, direction ^ 1, slot)


@inlined
def start_search(search: Search, slot: int, came_from: int) -> None:
    search.slot[0], search.came_from[0] = slot, came_from


@inlined
def expand(tree: LatticeTree, search: Search, index: int, length: int) -> int:
    """Queue the neighbours of entry `index`, and return the queue's new length."""
    slot, came_from = i64(search.slot[index]), search.came_from[index]
    for direction in range(directions(tree)):
        # Writing first and counting after avoids a branch that no processor can predict.
        neighbour = linked(tree, slot, direction)
        search.slot[length], search.came_from[length] = neighbour, slot
        length += (neighbour != NONE) & (neighbour != came_from)
    return length


@implements(plant, LatticeStart)
def _plant(start: LatticeStart, tree: LatticeTree, rng: Row) -> None:
    clear(tree.sites)
    for link in range(tree.n * directions(tree)):
        tree.links[link] = NONE
    occupy(tree.sites, 0, 0)
    for slot in range(1, tree.n):
        parent, direction = i64(start.parent[slot]), i64(start.direction[slot])
        site = beside(tree.sites.vertex[parent], direction, field_bits(tree.lattice))
        occupy(tree.sites, slot, site)
        join(tree, parent, direction, slot)


@implements(write_out, LatticeView)
def _write_out(view: LatticeView, tree: LatticeTree, out: TreeRows, rng: Row, moved: bool) -> None:
    """Retrace the tree on the host graph, which may be a torus."""
    order, graph = tree.scratch.slot, view.placement.graph
    order[0], out.vertex[0] = choose_root(view.placement, tree.n, rng, moved)
    out.parent[0] = NONE
    length = 1
    for index in range(tree.n):
        came_from = order[out.parent[index]] if index else NONE
        for direction in range(directions(tree)):
            neighbour = linked(tree, i64(order[index]), direction)
            if neighbour != NONE and neighbour != came_from:
                order[length], out.parent[length] = neighbour, index
                out.vertex[length] = follow(graph, out.vertex[index], direction)[0]
                length += 1
