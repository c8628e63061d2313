"""Starts for the probes of `Gibbs`: a far spot of high field may hold most of the weight."""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np

from gpusubtree.graphs import Lattice, SparseGraph
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.samplers.gibbs.terms import Terms
from gpusubtree.samplers.starts import FirstTree
from gpusubtree.samplers.uniform.heavy_sets import dispersed_trees

_SPOTS = 4


def dispersed_starts(
    terms: Terms, start_at: Callable[[TreeRows], Any]
) -> Callable[[int], list[Any]] | None:
    """A function from a seed to starts at the highest spots of the field, and on heavy sets."""
    graph, n = terms.graph, terms.model.n
    has_spots = isinstance(graph, Lattice | SparseGraph) and (terms.field > 0).any()
    if n == graph.n_vertices or not (has_spots or isinstance(graph, SparseGraph)):
        return None

    def starts(seed: int) -> list[Any]:
        trees = _at_spots(terms) if has_spots else []
        if isinstance(graph, SparseGraph):
            trees += dispersed_trees(graph, n, terms.root, seed)
        return [start_at(TreeRows(*tree)) for tree in trees]

    return starts


def _at_spots(terms: Terms) -> list[FirstTree]:
    """A tree at each of the highest spots within reach that no earlier tree holds."""
    highest = np.argsort(-terms.field, kind="stable")[: np.count_nonzero(terms.field > 0)]
    spots = terms.field_vertices[highest]
    spots = spots[terms.is_inside(spots)]
    if terms.root is not None:
        spots = spots[_distances_to(terms, terms.root)(spots) < terms.model.n]
    trees = []
    for _ in range(_SPOTS):
        if len(spots) and (tree := _tree_at(terms, int(spots[0]))):
            trees.append(tree)
            spots = spots[~np.isin(spots, tree.vertex)]
        else:
            spots = spots[1:]
    return trees


def _distances_to(terms: Terms, vertex: int) -> Callable[[np.ndarray], np.ndarray]:
    """A function that gives distances: in the graph, or on a lattice's spec in space."""
    from scipy.sparse.csgraph import dijkstra

    if isinstance(graph := terms.graph, SparseGraph):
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


def _tree_at(terms: Terms, spot: int) -> FirstTree | None:
    """The tree that grows from the root, or the spot, always by the vertex nearest to the spot."""
    distances, top = _distances_to(terms, spot), spot if terms.root is None else terms.root
    rows: list[tuple[int, int, int]] = []
    frontier, seen = [(0.0, -1, top, 0)], {top}
    while frontier and len(rows) < terms.model.n:
        _, parent, vertex, copy = heapq.heappop(frontier)
        arcs = np.array(terms.graph.arcs(vertex), np.int64).reshape(-1, 2)
        arcs = arcs[terms.is_inside(arcs[:, 0])]
        for distance, (head, own) in zip(distances(arcs[:, 0]), arcs.tolist(), strict=True):
            if head not in seen:
                seen.add(head)
                heapq.heappush(frontier, (distance, len(rows), head, own))
        rows.append((parent, vertex, copy))
    if len(rows) < terms.model.n:
        return None
    parents, vertices, copies = np.array(rows, np.int64).T
    return FirstTree(parents.astype(np.int32), vertices.copy(), copies.astype(np.int32))
