"""A rooted tree on a port map. Each slot knows the ports at both ends of the edge to its parent."""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree, write_out
from gpusubtree.replica.core.random import below, below_wide
from gpusubtree.replica.geometry.port_maps import (
    WALL,
    PortMap,
    copy_of,
    cross,
    ports_at,
    site_of,
    vertex_at,
)
from gpusubtree.replica.state.links import (
    adopt,
    first_child,
    next_sibling,
    root_slot,
    set_parent,
    unlink_all,
)
from gpusubtree.replica.state.occupancy import Occupancy, clear, occupy, slot_at


class Trial(NamedTuple):
    """The place that each slot of a branch would move to."""

    site: Row
    entry: Row
    exit: Row


class PortTree(NamedTuple):
    graph: PortMap
    n: int
    sites: Occupancy
    parent: Row
    entry: Row  # the slot's own port that leads to its parent; NONE at the root
    exit: Row  # the parent's port that leads to the slot
    links: Row
    holder: Row
    branch: Row  # the slots that are on the move, from the top
    trial: Trial
    bookmark: Row  # where an unfinished sweep goes on
    tail_path: Row  # scratch for `cycles`, as are the rest
    head_path: Row
    visited: Row
    clock: Row


class PortStart(NamedTuple):
    """A given tree, with parents first; or a random one, grown as for a `GrownStart`."""

    is_given: bool
    parent: Row
    exit: Row
    n_start_vertices: int
    start_vertices: Row  # vertices


class OwnPorts(NamedTuple):
    """A given tree by its vertices, with parents first. There may be one for each replica."""

    tree: TreeRows


class PortView(NamedTuple):
    """A translated tree's root goes to the vertex `root` if it is rooted, or else anywhere."""

    translated: bool
    rooted: bool
    root: int


def port_tree_layout(graph: PortMap, n: int, sites: Occupancy, bookmark_cells: int) -> PortTree:
    slots, ports, wide = PerReplica(n), PerReplica(n, np.int8), PerReplica(n, np.int64)
    return PortTree(
        graph=graph,
        n=n,
        sites=sites,
        parent=slots,
        entry=ports,
        exit=ports,
        links=PerReplica(2 * n + 1),
        holder=PerReplica(n + 1),
        branch=PerReplica(n + 2),
        trial=Trial(wide, ports, ports),
        bookmark=PerReplica(bookmark_cells, np.int64),
        tail_path=slots,
        head_path=slots,
        visited=wide,
        clock=PerReplica(1, np.int64),
    )


@inlined
def random_site(graph: PortMap, rng: Row) -> int:
    """A uniform one; the origin, on an infinite graph."""
    return site_of(graph, below_wide(rng, graph.order)) if graph.order else 0


@inlined
def is_loose(tree: PortTree, slot: int) -> bool:
    """Whether a slot is a leaf, and not the root."""
    return first_child(tree, slot) == NONE and tree.parent[slot] != NONE


@inlined
def hang(tree: PortTree, slot: int, parent: int, entry: int, exit: int) -> None:
    set_parent(tree, slot, parent)
    tree.entry[slot], tree.exit[slot] = entry, exit


@inlined
def turn_path(tree: PortTree, slot: int, end: int, parent: int, entry: int, exit: int) -> int:
    """Give a slot a new parent, and turn round the edges above it, short of `end`. Count them."""
    length = 0
    while slot != end:
        above, old_entry, old_exit = tree.parent[slot], tree.entry[slot], tree.exit[slot]
        hang(tree, slot, parent, entry, exit)
        slot, parent, entry, exit = i64(above), slot, i64(old_exit), i64(old_entry)
        length += 1
    return length


@inlined
def reroot(tree: PortTree, slot: int) -> int:
    return turn_path(tree, slot, NONE, NONE, NONE, NONE)


@inlined
def plant_root(tree: PortTree, site: int) -> None:
    clear(tree.sites)
    occupy(tree.sites, 0, site)
    unlink_all(tree)
    tree.entry[0] = NONE


@inlined
def extend(tree: PortTree, slot: int, parent: int, port: int) -> bool:
    """Fill a free slot with the head of a port, unless that is a wall or in the tree."""
    site, entry = cross(tree.graph, tree.sites.vertex[parent], port)
    if entry == WALL or slot_at(tree.sites, site) != NONE:
        return False
    occupy(tree.sites, slot, site)
    adopt(tree, parent, slot)
    tree.entry[slot], tree.exit[slot] = entry, port
    return True


@inlined
def grow(tree: PortTree, size: int, rng: Row) -> None:
    """A stringy tree or a bushy one, by a coin toss. Each slot tries its ports once, in order."""
    stringy = below(rng, 2) == 0
    growing, next_port, tried = tree.tail_path, tree.trial.exit, tree.trial.entry
    n_growing = size
    for slot in range(size):
        growing[slot] = slot
    while size < tree.n:
        pick = n_growing - 1 if stringy else below(rng, n_growing)
        slot = i64(growing[pick])
        ports = ports_at(tree.graph, tree.sites.vertex[slot])
        port = i64(next_port[slot]) if tried[slot] else below(rng, ports)
        next_port[slot], tried[slot] = port + 1 if port + 1 < ports else 0, tried[slot] + 1
        if tried[slot] == ports:
            n_growing -= 1
            growing[pick] = growing[n_growing]
        if extend(tree, size, slot, port):
            growing[n_growing] = size
            n_growing, size = n_growing + 1, size + 1


@implements(set_first_tree, PortStart)
def _set_first_tree(start: PortStart, tree: PortTree, rng: Row) -> None:
    if start.n_start_vertices:
        start_vertex = site_of(tree.graph, start.start_vertices[below(rng, start.n_start_vertices)])
    else:
        start_vertex = random_site(tree.graph, rng)
    plant_root(tree, start_vertex)
    if start.is_given:
        for slot in range(1, tree.n):
            extend(tree, slot, i64(start.parent[slot]), i64(start.exit[slot]))
    else:
        grow(tree, 1, rng)


@implements(set_first_tree, OwnPorts)
def _retrace(start: OwnPorts, tree: PortTree, rng: Row) -> None:
    given, graph = start.tree, tree.graph
    plant_root(tree, site_of(graph, given.vertex[0]))
    for slot in range(1, tree.n):
        parent, site = i64(given.parent[slot]), site_of(graph, given.vertex[slot])
        above = tree.sites.vertex[parent]
        for port in range(ports_at(graph, above)):
            if (
                cross(graph, above, port)[0] == site
                and copy_of(graph, above, port) == given.copy[slot]
            ):
                extend(tree, slot, parent, port)


@implements(write_out, PortView)
def _write_out(view: PortView, tree: PortTree, out: TreeRows, rng: Row, moved: bool) -> None:
    """Retrace the tree from its root, which a sweep leaves uniform unless it is pinned."""
    order, graph, sites = tree.tail_path, tree.graph, out.vertex
    order[0], out.parent[0], length = root_slot(tree), NONE, 1
    sites[0] = tree.sites.vertex[order[0]]
    if view.translated and view.rooted:
        sites[0] = site_of(graph, view.root)
    elif view.translated and moved:
        sites[0] = random_site(graph, rng)
    for index in range(tree.n):
        child = first_child(tree, i64(order[index]))
        while child != NONE:
            port = i64(tree.exit[child])
            order[length], out.parent[length] = child, index
            sites[length] = cross(graph, sites[index], port)[0]
            out.copy[length] = copy_of(graph, sites[index], port)
            child, length = next_sibling(tree, child), length + 1
        out.vertex[index] = vertex_at(graph, sites[index])
