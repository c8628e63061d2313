"""Subgraphs on some of a graph's vertices.

An edge is a row: the places of its two ends among those vertices, and which parallel edge it is.
"""

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.complete import CompleteGraph
from gpusubtree.graphs.sparse import SparseGraph

if TYPE_CHECKING:
    import networkx

T = TypeVar("T")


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


def induced(graph: Graph, vertices: np.ndarray, name: str) -> SparseGraph:
    """The subgraph on some vertices. A planar lattice's positions are kept, for pictures."""
    if isinstance(graph, SparseGraph):
        return graph.induced(vertices, name)
    places = graph.positions(graph.coordinates(vertices)) * 1.0 if graph.dimension == 2 else None
    ends = edges_within(graph, vertices)[:, :2]
    return SparseGraph(graph.labels(vertices), ends, keep_parallel=True, name=name, places=places)


class ByEdge(dict[tuple[Any, ...], T]):
    """A dict with an entry for each edge, which answers whichever end is named first."""

    def __missing__(self, edge: Any) -> T:
        if not super().__contains__(turned(edge)):
            raise KeyError(edge)
        return self[turned(edge)]

    def __contains__(self, edge: Any) -> bool:
        return super().__contains__(edge) or super().__contains__(turned(edge))

    def get(self, edge: Any, default: Any = None) -> Any:
        return self[edge] if edge in self else default  # noqa: SIM401


def turned(edge: Any) -> Any:
    """An edge's label with its two ends in the other order."""
    return (*edge[1::-1], *edge[2:]) if isinstance(edge, tuple) else edge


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
