"""Trees that grow where a walk crosses their boundary, step by step, on any graph.

The pioneer tree, DLA and internal DLA are defined by this very process, which is run as it stands.

Source: Fredes and Marckert, sections 7.1, 7.6 and 7.7.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import first_above, random_fraction
from gpusubtree.replica.geometry.topology import random_port, random_vertex
from gpusubtree.replica.geometry.walks import Walk, walk_from
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.occupancy import slot_at

PIONEER, INTERNAL, EXTERNAL = range(3)
"""What a walk does once it adds a vertex: go on, start again from the root, or from anywhere."""

_HERE = 1


class WalkGrowth(NamedTuple):
    walk: Walk
    root: int  # NONE to draw it from the walk's stationary law
    kind: int
    stationary: Row = np.zeros(1, np.int64)  # cumulative, if the walk is weighted


@inlined
def launch_site(growing: GrowingTree, rng: Row) -> int:
    """A uniform vertex outside the tree."""
    while True:
        vertex = random_vertex(growing.tree.graph, rng)
        if slot_at(growing.tree.sites, vertex) == NONE:
            return vertex


@inlined
def _stationary_vertex(move: WalkGrowth, rng: Row) -> int:
    if move.walk.weighted:
        return first_above(move.stationary, 0, move.walk.graph.order - 1, random_fraction(rng))
    return random_port(move.walk.graph, rng)[0]


@implements(step, WalkGrowth)
def _step(move: WalkGrowth, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    tree, mark, work = growing.tree, growing.mark, 0
    if mark[PHASE] == 0:
        mark[PHASE], mark[_HERE] = (
            1,
            _stationary_vertex(move, rng) if move.root == NONE else move.root,
        )
        initialise(growing, mark[_HERE])
    here = mark[_HERE]
    slot = slot_at(tree.sites, here)
    while growing.size[0] < tree.n and work < budget:
        if move.kind == EXTERNAL and slot != NONE:
            here, slot = launch_site(growing, rng), NONE
        there, copy = walk_from(move.walk, here, rng)
        next_slot, work = slot_at(tree.sites, there), work + 1
        if slot == NONE and next_slot != NONE:
            add_leaf(growing, next_slot, here, copy)
        elif slot != NONE and next_slot == NONE:
            next_slot = add_leaf(growing, slot, there, copy)
            if move.kind == PIONEER:
                growing.stamp[next_slot] = -next_slot
            else:
                there, next_slot = move.root, 0
        here, slot = there, next_slot
    mark[_HERE] = here
    return work, growing.size[0] == tree.n
