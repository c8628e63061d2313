"""Rooting and translating a tree as it is read."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, inlined
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import Topology, random_vertex


class Placement(NamedTuple):
    """A chain with no pinned vertex is read from a uniform vertex of its tree.

    Where the graph has translations, that vertex is then taken to the root, or to a uniform vertex
    if there is no root. The uniform law is the same after this, and only the shape has to mix.
    """

    graph: Topology
    root: int  # the vertex of slot 0 in the first tree
    pinned: bool  # whether the chain keeps it there
    translated: bool
    rooted: bool


@inlined
def choose_root(placement: Placement, n: int, rng: Row, has_moved: bool) -> tuple[int, int]:
    """The slot to read from, and its vertex if the tree is translated."""
    if placement.pinned or not has_moved:
        return 0, placement.root
    slot = below(rng, n)
    if not placement.translated:
        return slot, NONE
    return slot, placement.root if placement.rooted else random_vertex(placement.graph, rng)
