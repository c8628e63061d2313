"""Exact sampling from counts: walk down a decision diagram, taking or skipping each node's edge.

An edge is taken with the share of the completions that have it, so the probabilities along a path
multiply to its tree's share of the whole.

Source: Fredes and Marckert, section 3.1.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import random_fraction
from gpusubtree.replica.state.growing_tree import (
    GrowingTree,
    add_vertex,
    is_out_of_capacity,
    remove_all,
)
from gpusubtree.replica.state.occupancy import slot_at
from gpusubtree.replica.state.parent_tree import reverse_path


class DiagramWalk(NamedTuple):
    """A random path through a decision diagram, which starts at node 0 and ends at NONE."""

    root: int  # a vertex, if `rooted`
    rooted: bool
    alone: int  # the probability of the root with no edge, where no path stands for it
    edges: int  # how many to take; NONE for any number
    skip: Row  # by node, as are the next three
    take: Row
    edge: Row
    first_probability: Row  # where its probabilities are, by the number of edges still to take
    probabilities: Row
    tail: Row  # by edge, as are the next two
    head: Row
    copy: Row


@inlined
def _slot_for(growing: GrowingTree, vertex: int) -> int:
    slot = slot_at(growing.tree.sites, vertex)
    if slot == NONE and not is_out_of_capacity(growing):
        return add_vertex(growing, vertex)
    return slot


@implements(step, DiagramWalk)
def _step(move: DiagramWalk, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    remove_all(growing)
    if move.rooted:
        add_vertex(growing, move.root)
    node, wanted, work = NONE if random_fraction(rng) < move.alone else 0, move.edges, 1
    while node != NONE and wanted != 0:
        work += 1
        if (
            random_fraction(rng)
            >= move.probabilities[move.first_probability[node] + max(0, wanted)]
        ):
            node = i64(move.skip[node])
            continue
        edge = move.edge[node]
        tail, head = _slot_for(growing, move.tail[edge]), _slot_for(growing, move.head[edge])
        if head == NONE or tail == NONE:
            return work, False
        reverse_path(growing.tree, head, NONE, tail, i64(move.copy[edge]))
        node, wanted = i64(move.take[node]), wanted - 1
    return work, True
