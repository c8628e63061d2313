"""First trees for the chains on parent arrays."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import set_first_tree
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import random_vertex
from gpusubtree.replica.state.occupancy import clear, occupy
from gpusubtree.replica.state.parent_tree import Arc, ParentTree, arc_from, graph_degree, hang


class GivenStart(NamedTuple):
    """The same tree for every replica. Parents come first."""

    parent: Row
    vertex: Row
    copy: Row


class GrownStart(NamedTuple):
    """A random tree for each replica, grown from one of `start_vertices`, or if none, anywhere."""

    n_start_vertices: int
    start_vertices: Row


@inlined
def _set_root(tree: ParentTree, vertex: int) -> None:
    clear(tree.sites)
    occupy(tree.sites, 0, vertex)
    tree.parent[0] = NONE


@implements(set_first_tree, GivenStart)
def _copy(start: GivenStart, tree: ParentTree, rng: Row) -> None:
    _set_root(tree, start.vertex[0])
    for slot in range(1, tree.n):
        hang(
            tree,
            slot,
            Arc(i64(start.parent[slot]), NONE, start.vertex[slot], i64(start.copy[slot])),
        )


@implements(set_first_tree, GrownStart)
def _grow(start: GrownStart, tree: ParentTree, rng: Row) -> None:
    """Grow a stringy tree or a bushy one, by a coin toss, so that the starts are dispersed.

    Each slot tries its ports once, in order from a random one, which bounds the work.
    """
    start_vertex = (
        start.start_vertices[below(rng, start.n_start_vertices)]
        if start.n_start_vertices
        else random_vertex(tree.graph, rng)
    )
    _set_root(tree, start_vertex)
    stringy = below(rng, 2) == 0
    growing, next_port, ports_tried = tree.tail_path, tree.head_path, tree.visited
    growing[0], n_growing, size = 0, 1, 1
    while size < tree.n:
        pick = n_growing - 1 if stringy else below(rng, n_growing)
        slot = i64(growing[pick])
        ports = graph_degree(tree, slot)
        port = i64(next_port[slot]) if ports_tried[slot] else below(rng, ports)
        next_port[slot] = port + 1 if port + 1 < ports else 0
        ports_tried[slot] += 1
        if ports_tried[slot] == ports:
            n_growing -= 1
            growing[pick] = growing[n_growing]
        arc = arc_from(tree, slot, port)
        if arc.head == NONE:
            hang(tree, size, arc)
            growing[n_growing] = size
            n_growing, size = n_growing + 1, size + 1
    for slot in range(tree.n):
        ports_tried[slot] = 0
