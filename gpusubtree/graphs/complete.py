"""Complete graphs, with no stored edges."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.errors import whole_number
from gpusubtree.graphs.base import Graph, integers_in


class CompleteGraph(Graph):
    """The complete graph on the vertices 0, ..., order - 1."""

    n_vertices: int
    is_regular = True

    def __init__(self, order: int) -> None:
        self.n_vertices = whole_number("The order of a complete graph", order, 1, 2**31 - 1)
        self.n_edges = order * (order - 1) // 2
        self.max_degree = order - 1
        self.name = f"complete:{order}"

    def vertex(self, label: Any) -> int:
        match integers_in(label):
            case (vertex,) if 0 <= vertex < self.n_vertices:
                return vertex
        raise self._unknown_vertex(label, f"Give a number from 0 to {self.n_vertices - 1}.")

    def labels(self, vertices: ArrayLike) -> list[Any]:
        return list(self._checked(vertices).tolist())

    def arcs(self, vertex: int) -> list[tuple[int, int]]:
        return [(head, 0) for head in range(self.n_vertices) if head != vertex]

    def edge_table(self) -> np.ndarray:
        tails, heads = np.triu_indices(self.n_vertices, 1)
        return np.column_stack([tails, heads, np.zeros_like(tails)])

    def multiplicity(self, a: int, b: int) -> int:
        return int(a != b)

    def locate(self, vertices: np.ndarray) -> np.ndarray:
        return vertices[..., np.newaxis]
