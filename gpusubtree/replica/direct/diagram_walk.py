"""Exact sampling from counts: walk down a decision diagram, taking or skipping each node's edge.

An edge is taken with the share of the completions that have it, so the chances along a path
multiply to its tree's share of the whole.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import random_chance
from gpusubtree.replica.state.growing_tree import Sapling, add_vertex, is_out_of_room, uproot
from gpusubtree.replica.state.occupancy import slot_at
from gpusubtree.replica.state.parent_tree import reverse_path


class DiagramWalk(NamedTuple):
    """It starts at node 0, and ends at NONE."""

    root: int  # a vertex, if `rooted`
    rooted: bool
    alone: int  # the chance of the root with no edge, where no path stands for it
    edges: int  # how many to take; NONE for any number
    skip: Row  # by node, as are the next three
    take: Row
    edge: Row
    first_chance: Row  # where its chances are, by the number of edges still to take
    chances: Row
    tail: Row  # by edge, as are the next two
    head: Row
    copy: Row


@inlined
def _slot_for(sapling: Sapling, vertex: int) -> int:
    slot = slot_at(sapling.tree.sites, vertex)
    if slot == NONE and not is_out_of_room(sapling):
        return add_vertex(sapling, vertex)
    return slot


@implements(step, DiagramWalk)
def _step(move: DiagramWalk, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    uproot(sapling)
    if move.rooted:
        add_vertex(sapling, move.root)
    node, wanted, work = NONE if random_chance(rng) < move.alone else 0, move.edges, 1
    while node != NONE and wanted != 0:
        work += 1
        if random_chance(rng) >= move.chances[move.first_chance[node] + max(0, wanted)]:
            node = i64(move.skip[node])
            continue
        edge = move.edge[node]
        tail, head = _slot_for(sapling, move.tail[edge]), _slot_for(sapling, move.head[edge])
        if head == NONE or tail == NONE:
            return work, False
        reverse_path(sapling.tree, head, NONE, tail, i64(move.copy[edge]))
        node, wanted = i64(move.take[node]), wanted - 1
    return work, True
