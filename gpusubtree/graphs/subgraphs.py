"""Subgraphs on some of a graph's vertices.

An edge is a row: the places of its two ends among those vertices, and which parallel edge it is.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.complete import CompleteGraph
from gpusubtree.graphs.sparse import SparseGraph

if TYPE_CHECKING:
    import networkx


def edges_within(graph: Graph, vertices: np.ndarray) -> np.ndarray:
    """All the graph's edges between some vertices."""
    if isinstance(graph, CompleteGraph):
        tails, heads = np.triu_indices(len(vertices), 1)
        return np.column_stack([tails, heads, 0 * tails])
    places = {vertex: place for place, vertex in enumerate(vertices.tolist())}
    edges = [
        (place, places[head], copy)
        for vertex, place in places.items()
        for head, copy in graph.arcs(vertex)
        if places.get(head, -1) > place
    ]
    return np.array(edges, np.int64).reshape(-1, 3)


def as_networkx(
    graph: Graph,
    vertices: np.ndarray,
    labels: list[Any],
    edges: np.ndarray,
    values: dict[str, list[Any]],
) -> "networkx.Graph":
    """A subgraph with the graph's own weights and keys, and further `values` for its edges."""
    import networkx

    keys = edges[:, 2].tolist()
    if isinstance(graph, SparseGraph):
        arcs = graph.arcs_between(*vertices.astype(np.int64)[edges[:, :2].T]) + edges[:, 2]
        if graph.weights is not None:
            given = dict.fromkeys(("weight", graph.weight_name), graph.weights[arcs].tolist())
            values = given | values
        if graph.keys and graph.is_multigraph:
            keys = [graph.keys[arc] for arc in arcs]
    subgraph = networkx.MultiGraph() if graph.is_multigraph else networkx.Graph()
    subgraph.add_nodes_from(labels)
    subgraph.add_edges_from(
        (
            labels[tail],
            labels[head],
            *[keys[row]] * graph.is_multigraph,
            {name: column[row] for name, column in values.items()},
        )
        for row, (tail, head) in enumerate(edges[:, :2].tolist())
    )
    return subgraph
