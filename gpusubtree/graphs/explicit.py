"""Finite graphs with their edges written out, for work that touches all of them anyway."""

from typing import TypeGuard

import numpy as np

from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.complete import CompleteGraph
from gpusubtree.graphs.lattices import BoxLattice, Lattice
from gpusubtree.graphs.sparse import SparseGraph
from gpusubtree.graphs.tilings import Tiling
from gpusubtree.memory import free_host_memory, require_memory

_BYTES_PER_EDGE = 160  # while the rows are built


def explicit(graph: Graph) -> SparseGraph:
    """The graph as sparse rows. Vertex numbers and copies are kept, but labels may not be."""
    if isinstance(graph, SparseGraph):
        return graph
    needed, what = (graph.n_edges or 0) * _BYTES_PER_EDGE, f"The edges of {graph.name}"
    require_memory(needed, free_host_memory(), what=what, cure="Use a smaller graph.")
    edges = graph.edge_table()[:, :2]
    return SparseGraph(range(graph.n_vertices or 0), edges, keep_parallel=True, name=graph.name)


def is_implicit_lattice(graph: Graph) -> TypeGuard[Lattice]:
    """Whether it is a lattice that has a spec. A domain is one whose edges are written out."""
    return isinstance(graph, Lattice) and not isinstance(graph, SparseGraph)


def is_bipartite(graph: Graph) -> bool:
    """Whether a graph, which must be connected, is bipartite."""
    from scipy.sparse.csgraph import dijkstra

    if isinstance(graph, SparseGraph):
        side = dijkstra(graph.adjacency(), indices=0, unweighted=True) % 2
        return bool(np.all(side[graph.tails] != side[graph.heads]))
    if isinstance(graph, Tiling):
        return len(graph.steps) == 2
    if isinstance(graph, BoxLattice) and graph.periodic:
        return all(side == 1 or side % 2 == 0 for side in graph.sides)
    return not isinstance(graph, CompleteGraph) or graph.n_vertices <= 2
