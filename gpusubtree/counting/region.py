"""The finite part of a graph that a count must look at, with its vertices renumbered."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gpusubtree.counting.limits import Limits
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Graph, SparseGraph


@dataclass(frozen=True)
class Region:
    vertices: np.ndarray
    """The graph's vertex for each of ours."""
    edges: np.ndarray
    """A row for each: two of our vertices, and its copy."""
    rooted: bool
    """Whether trees must contain our vertex 0. If so the region is connected."""

    @property
    def order(self) -> int:
        return len(self.vertices)

    @cached_property
    def sparse(self) -> SparseGraph:
        return SparseGraph(range(self.order), self.edges[:, :2], keep_parallel=True)

    @cached_property
    def is_forest(self) -> bool:
        return len(self.edges) == self.order - (self.sparse.components.max() + 1)

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """The neighbours of each vertex, with one entry for each parallel edge."""
        heads, offsets = self.sparse.heads.tolist(), self.sparse.offsets.tolist()
        return [heads[offsets[vertex] : offsets[vertex + 1]] for vertex in range(self.order)]


Method = Callable[[Region, range, Limits], list[int]]
"""A function that counts sizes from 2 up, in a region that has room for the largest."""


def region_of(graph: Graph, root: int | None, n: int | None, limits: Limits) -> Region:
    """The whole graph, or with a root, what trees of up to n vertices can reach from it."""
    if root is None:
        assert graph.n_vertices is not None
        _require_few(graph.n_edges, limits)
        return Region(np.arange(graph.n_vertices), graph.edge_table(), rooted=False)
    radius = np.inf if n is None else n - 1
    if isinstance(graph, SparseGraph):
        return _sparse_ball(graph, root, radius, limits)
    return _explored_ball(graph, root, radius, limits)


def _require_few(edges: Any, limits: Limits) -> None:
    if edges > limits.edges:
        raise TooLargeError(f"the trees reach more than {limits.edges:,} edges")


def _sparse_ball(graph: SparseGraph, root: int, radius: float, limits: Limits) -> Region:
    from scipy.sparse.csgraph import dijkstra

    distance = dijkstra(graph.adjacency(), indices=root, unweighted=True, limit=radius)
    vertices = np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]
    numbers = np.empty(graph.n_vertices, np.int64)
    numbers[vertices] = np.arange(len(vertices))
    edges = graph.edge_table()
    edges = edges[distance[edges[:, :2]].min(axis=1) < radius]
    _require_few(len(edges), limits)
    return Region(vertices, np.column_stack([numbers[edges[:, :2]], edges[:, 2]]), rooted=True)


def _explored_ball(graph: Graph, root: int, radius: float, limits: Limits) -> Region:
    if radius == np.inf:
        _require_few(graph.n_edges, limits)
    _require_few(graph.max_degree, limits)
    found, numbers, edges = [(root, 0)], {root: 0}, []
    for tail, (vertex, distance) in enumerate(found):  # a breadth-first search: `found` grows
        if distance == radius:
            break
        for head, copy in graph.arcs(vertex):
            if numbers.setdefault(head, len(found)) == len(found):
                found.append((head, distance + 1))
            if numbers[head] > tail:
                edges.append((tail, numbers[head], copy))
        _require_few(len(edges), limits)
    return Region(np.array([*numbers]), np.array(edges, np.int64).reshape(-1, 3), rooted=True)
