"""The paper's closed-form laws, corrected. Each gives a tree's probability, as a `Fraction`.

A tree is a `Tree`, a NetworkX graph or a list of edges; an empty list is the root alone. Where a
law needs a root, it is by default the first vertex. A law on trees of one size takes its n from the
tree. A float stands for the very number that it holds, so pass `Fraction(1, 3)` for a third.
"""

from gpusubtree.exact.laws.by_size import (
    boltzmann,
    given_degrees,
    leaf_weighted,
    uniform,
    variable_size,
)
from gpusubtree.exact.laws.evaporation import (
    cutting,
    election,
    leaf_evaporation,
    smallest_leaf,
    threshold,
    tree_subtree,
)
from gpusubtree.exact.laws.local import edge_removal, kruskal, outgoing, percolation
from gpusubtree.exact.laws.spanning import aldous_broder, forest, one_cut, spanning, wilson
from gpusubtree.exact.laws.weighted import connected_set, gibbs

__all__ = [
    "aldous_broder",
    "boltzmann",
    "connected_set",
    "cutting",
    "edge_removal",
    "election",
    "forest",
    "gibbs",
    "given_degrees",
    "kruskal",
    "leaf_evaporation",
    "leaf_weighted",
    "one_cut",
    "outgoing",
    "percolation",
    "smallest_leaf",
    "spanning",
    "threshold",
    "tree_subtree",
    "uniform",
    "variable_size",
    "wilson",
]
