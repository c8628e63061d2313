"""Starts for the probes of a weighted law: a far spot of high field may hold most of the weight."""

import heapq
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.graphs import Graph, Lattice, SparseGraph
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.samplers.gibbs.fields import VertexField
from gpusubtree.samplers.starts import FirstTree
from gpusubtree.samplers.uniform.heavy_sets import dispersed_trees

_SPOTS = 4


class _Terrain(NamedTuple):
    graph: Graph
    n: int
    root: int | None
    is_inside: Callable[[np.ndarray], np.ndarray]


def dispersed_starts(
    graph: Graph,
    n: int,
    root: int | None,
    field: VertexField,
    start_at: Callable[[TreeRows], Any],
    is_inside: Callable[[np.ndarray], np.ndarray] = lambda vertices: np.ones(len(vertices), bool),
) -> Callable[[int], list[Any]] | None:
    """A function from a seed to starts at the highest spots of the field, and on heavy sets."""
    has_spots = isinstance(graph, Lattice | SparseGraph) and (field.values > 0).any()
    if n == graph.n_vertices or not (has_spots or isinstance(graph, SparseGraph)):
        return None

    def starts(seed: int) -> list[Any]:
        trees = _at_spots(_Terrain(graph, n, root, is_inside), field) if has_spots else []
        if isinstance(graph, SparseGraph):
            trees += dispersed_trees(graph, n, root, seed)
        return [start_at(TreeRows(*tree)) for tree in trees]

    return starts


def _at_spots(terrain: _Terrain, field: VertexField) -> list[FirstTree]:
    """A tree at each of the highest spots within reach that no earlier tree holds."""
    highest = np.argsort(-field.values, kind="stable")[: np.count_nonzero(field.values > 0)]
    spots = field.vertices[highest]
    spots = spots[terrain.is_inside(spots)]
    if terrain.root is not None:
        spots = spots[_distances_to(terrain.graph, terrain.root)(spots) < terrain.n]
    trees = []
    for _ in range(_SPOTS):
        if len(spots) and (tree := _tree_at(terrain, int(spots[0]))):
            trees.append(tree)
            spots = spots[~np.isin(spots, tree.vertex)]
        else:
            spots = spots[1:]
    return trees


def _distances_to(graph: Graph, vertex: int) -> Callable[[np.ndarray], np.ndarray]:
    """A function that gives distances: in the graph, or on a lattice's spec in space."""
    from scipy.sparse.csgraph import dijkstra

    if isinstance(graph, SparseGraph):
        distances = dijkstra(graph.adjacency(), indices=vertex, unweighted=True)
        return lambda vertices: np.asarray(distances[vertices])
    assert isinstance(graph, Lattice)
    centre = graph.coordinates(np.array(vertex))

    def in_space(vertices: np.ndarray) -> np.ndarray:
        vectors = graph.positions(graph.coordinates(vertices)) - graph.positions(centre)
        if graph.periodic and not graph.is_oblique:
            vectors = graph.displacement(np.array(vertex), vertices)
        return np.asarray(np.round(np.linalg.norm(vectors, axis=-1), 6))

    return in_space


def _tree_at(terrain: _Terrain, spot: int) -> FirstTree | None:
    """The tree that grows from the root, or the spot, always by the vertex nearest to the spot."""
    distances, top = (
        _distances_to(terrain.graph, spot),
        spot if terrain.root is None else terrain.root,
    )
    rows: list[tuple[int, int, int]] = []
    frontier, seen = [(0.0, -1, top, 0)], {top}
    while frontier and len(rows) < terrain.n:
        _, parent, vertex, copy = heapq.heappop(frontier)
        arcs = np.array(terrain.graph.arcs(vertex), np.int64).reshape(-1, 2)
        arcs = arcs[terrain.is_inside(arcs[:, 0])]
        for distance, (head, own) in zip(distances(arcs[:, 0]), arcs.tolist(), strict=True):
            if head not in seen:
                seen.add(head)
                heapq.heappush(frontier, (distance, len(rows), head, own))
        rows.append((parent, vertex, copy))
    if len(rows) < terrain.n:
        return None
    parents, vertices, copies = np.array(rows, np.int64).T
    return FirstTree(parents.astype(np.int32), vertices.copy(), copies.astype(np.int32))
