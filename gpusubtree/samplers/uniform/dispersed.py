"""Dispersed starts for a pilot run: a small region may hold most trees, and yet be missed."""

import numpy as np

from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.samplers.starts import FirstTree, rooted_at
from gpusubtree.samplers.uniform.regions import regions_of

_STARTS = 4
_ROOM = 4  # times the tree; a smaller graph has nowhere to hide a region


def dispersed_trees(graph: Graph, n: int, root: int | None) -> list[FirstTree]:
    """A tree at each of the highest peaks, joined to any root by a shortest path."""
    from scipy.sparse.csgraph import dijkstra

    if not isinstance(graph, SparseGraph) or graph.is_regular or graph.n_vertices < _ROOM * n:
        return []
    peaks, adjacency = regions_of(graph, n).peaks, graph.adjacency()
    if root is not None:
        peaks = peaks[dijkstra(adjacency, indices=root, unweighted=True)[peaks] < n / 2]
    return [_tree_around(adjacency, peak, n, root) for peak in peaks[:_STARTS].tolist()]


def _tree_around(adjacency: object, peak: int, n: int, root: int | None) -> FirstTree:
    from scipy.sparse.csgraph import breadth_first_order

    order, towards_peak = breadth_first_order(adjacency, peak)
    path = [peak if root is None else root]
    while path[-1] != peak:
        path.append(towards_peak[path[-1]])
    vertices = [*dict.fromkeys([*path[::-1], *order[:n].tolist()])][:n]
    slots = {vertex: slot for slot, vertex in enumerate(vertices)}
    parents = [slots.get(above, -1) for above in towards_peak[vertices].tolist()]
    tree = FirstTree(
        np.array(parents, np.int32), np.array(vertices, np.int64), np.zeros(n, np.int32)
    )
    return rooted_at(tree, path[0])
