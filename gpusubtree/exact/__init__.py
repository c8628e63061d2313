"""Exact answers besides `gs.count`. Every function takes any graph that `gs.graph` does."""

from gpusubtree.exact import laws
from gpusubtree.exact.chains import Chain, chain
from gpusubtree.exact.families import (
    forests,
    lattice_trees,
    spanning_trees_with_degrees,
    subtrees,
)
from gpusubtree.exact.laws.weighted import log_partition
from gpusubtree.exact.spanning import edge_probabilities, log_spanning_trees, spanning_trees

__all__ = [
    "Chain",
    "chain",
    "edge_probabilities",
    "forests",
    "lattice_trees",
    "laws",
    "log_partition",
    "log_spanning_trees",
    "spanning_trees",
    "spanning_trees_with_degrees",
    "subtrees",
]
