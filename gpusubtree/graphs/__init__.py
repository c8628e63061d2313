"""Ambient graphs: lattices and their domains, complete graphs and compressed sparse rows."""

from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.complete import CompleteGraph
from gpusubtree.graphs.domains import Domain
from gpusubtree.graphs.infinite_tree import InfiniteTree
from gpusubtree.graphs.lattices import BoxLattice, InfiniteLattice, Lattice
from gpusubtree.graphs.roots import root_of
from gpusubtree.graphs.sparse import SparseGraph
from gpusubtree.graphs.specs import SPEC_EXAMPLES, parse_spec
from gpusubtree.graphs.tilings import Tiling

__all__ = [
    "SPEC_EXAMPLES",
    "BoxLattice",
    "CompleteGraph",
    "Domain",
    "Graph",
    "InfiniteLattice",
    "InfiniteTree",
    "Lattice",
    "SparseGraph",
    "Tiling",
    "parse_spec",
    "root_of",
]
