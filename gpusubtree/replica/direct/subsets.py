"""Uniform connected sets of a dense graph: draw any n vertices, and keep them if connected.

Source: rejection sampling.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import degree, follow
from gpusubtree.replica.state.growing_tree import GrowingTree, add_vertex, remove_all
from gpusubtree.replica.state.occupancy import slot_at


class Subsets(NamedTuple):
    order: int
    vertices: Row  # to choose from
    pinned: bool  # whether every set has the first of them


@implements(step, Subsets)
def _step(move: Subsets, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    tree, queue = growing.tree, growing.tree.tail_path
    remove_all(growing)
    if move.pinned:
        add_vertex(growing, move.vertices[0])
    while growing.size[0] < tree.n:
        vertex = move.vertices[below(rng, move.order)]
        if slot_at(tree.sites, vertex) == NONE:
            add_vertex(growing, vertex)
    queue[0], searched, reached = 0, 0, 1
    while searched < reached < tree.n:
        tail, searched = i64(queue[searched]), searched + 1
        for port in range(degree(tree.graph, tree.sites.vertex[tail])):
            slot = slot_at(tree.sites, follow(tree.graph, tree.sites.vertex[tail], port)[0])
            if slot > 0 and tree.parent[slot] == NONE:
                tree.parent[slot], queue[reached], reached = tail, slot, reached + 1
    if reached < tree.n:
        remove_all(growing)
    return tree.n, True
