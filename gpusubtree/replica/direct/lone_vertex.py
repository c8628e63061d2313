"""Trees of one vertex: draw the vertex directly.

A uniform vertex is a uniform tree. The Markov chains hold a tree by its edges, and cannot name one
that has none.

Source: the case n = 1 of Fredes and Marckert, section 4.2.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.geometry.topology import random_vertex
from gpusubtree.replica.state.occupancy import lift, occupy
from gpusubtree.replica.state.parent_tree import ParentTree


class LoneVertex(NamedTuple):
    pass


@implements(step, LoneVertex)
def _step(move: LoneVertex, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    if not tree.pinned:
        lift(tree.sites, 0)
        occupy(tree.sites, 0, random_vertex(tree.graph, rng))
    return 1, True
