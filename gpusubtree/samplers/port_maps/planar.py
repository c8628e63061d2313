"""Ordering ports by a planar embedding, which is unique if the graph is 3-connected."""

from typing import Any

import numpy as np

from gpusubtree.graphs import SparseGraph
from gpusubtree.samplers.port_maps.order import PortOrder, Rotation

_MOST_VERTICES = 100_000  # NetworkX takes ten seconds or so
_FIRST_LOOK = 1500  # most graphs that are not planar show it in a ball of this size


def by_planar_embedding(graph: SparseGraph) -> PortOrder | None:
    from scipy.sparse.csgraph import breadth_first_order

    if graph.is_multigraph or not graph.n_edges / 3 < graph.n_vertices <= _MOST_VERTICES:
        return None
    ends = graph.edge_ends()
    if graph.n_vertices > 2 * _FIRST_LOOK:
        ball = breadth_first_order(graph.adjacency(), graph.degrees.argmax())[0][:_FIRST_LOOK]
        if _embedding(ends[np.isin(ends, ball).all(axis=1)]) is None:
            return None
    if (embedding := _embedding(ends)) is None:
        return None
    heads = [head for tail in sorted(embedding) for head in embedding.neighbors_cw_order(tail)]
    arcs = np.argsort(np.lexsort((heads, graph.tails)))
    return Rotation(graph, arcs).order("a planar embedding", np.zeros(len(arcs)))


def _embedding(ends: np.ndarray) -> Any:
    import networkx

    return networkx.check_planarity(networkx.Graph(ends.tolist()))[1]
