"""Host graphs: implicit lattices, complete graphs and compressed sparse rows."""

from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.complete import CompleteGraph
from gpusubtree.graphs.infinite_tree import InfiniteTree
from gpusubtree.graphs.lattices import BoxLattice, InfiniteLattice, Lattice
from gpusubtree.graphs.roots import root_of
from gpusubtree.graphs.sparse import SparseGraph
from gpusubtree.graphs.specs import SPEC_EXAMPLES, parse_spec

__all__ = [
    "SPEC_EXAMPLES",
    "BoxLattice",
    "CompleteGraph",
    "Graph",
    "InfiniteLattice",
    "InfiniteTree",
    "Lattice",
    "SparseGraph",
    "parse_spec",
    "root_of",
]
