"""Any finite graph, as compressed sparse rows with the user's labels."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.errors import InputError
from gpusubtree.graphs.base import Graph, integers_in
from gpusubtree.graphs.components import components_of

_LANDMARKS = 4


class SparseGraph(Graph):
    """The arcs out of vertex v lead to `heads[offsets[v]:offsets[v + 1]]`, in increasing order."""

    n_vertices: int
    n_edges: int

    def __init__(
        self,
        vertex_labels: Sequence[Any],
        ends: np.ndarray,
        *,
        keep_parallel: bool = False,
        name: str = "the graph",
        weights: np.ndarray | None = None,
        places: np.ndarray | None = None,
        keys: Sequence[Any] | None = None,
        weight_name: str = "weight",
    ) -> None:
        """Make a graph from its edges.

        Each has two vertex numbers in `ends`, a number in `weights`, and its key in `keys`.
        """
        self.weight_name = weight_name
        self.name, self.vertex_labels = name, vertex_labels
        self.places = places
        """Where pictures put each vertex, if its file said: two coordinates, or NaN."""
        self.n_vertices = order = len(vertex_labels)
        if order == 0:
            raise InputError(f"There are no vertices in {name}. Give at least one edge.")
        ends = np.asarray(ends, np.int32).reshape(-1, 2)
        is_proper = ends[:, 0] != ends[:, 1]
        arcs = _arcs(ends, is_proper)
        self.keys = None
        """The key of each arc, if parallel edges came with keys of their own."""
        if weights is not None or (keys and keep_parallel):
            # A stable sort gives both arcs of a parallel edge one copy.
            rows = np.repeat(np.flatnonzero(is_proper), 2)[np.argsort(arcs, kind="stable")]
            weights = None if weights is None else weights[rows]
            self.keys = [keys[row] for row in rows.tolist()] if keys and keep_parallel else None
        arcs.sort()
        copies = _copies(arcs)
        if weights is not None:
            self._require_sound(weights, arcs, 0 if keep_parallel else copies)
        self.loops_dropped = len(ends) - len(arcs) // 2
        if not keep_parallel and copies.any():
            kept = copies == 0
            arcs, weights = arcs[kept], None if weights is None else weights[kept]
            copies = np.zeros(len(arcs), np.int32)
        self.weights = weights
        """The weight of each arc."""
        self.offsets = np.searchsorted(arcs, np.arange(order + 1) << 32).astype(np.int64)
        self.heads, self.copies = arcs.astype(np.int32), copies
        self.n_edges = len(arcs) // 2
        self.repeats_merged = len(ends) - self.loops_dropped - self.n_edges
        self.degrees = np.diff(self.offsets)
        self.max_degree = int(self.degrees.max())
        self.is_multigraph = bool(copies.any())
        self.is_regular = bool(self.degrees.min() == self.max_degree)

    def _require_sound(self, weights: np.ndarray, arcs: np.ndarray, repeats: Any) -> None:
        def refuse(faults: np.ndarray, problem: str) -> None:
            if faults.any():
                a, b = self.labels(np.array(divmod(arcs[faults.argmax()], 2**32)))
                raise InputError(f"The edge from {a!r} to {b!r} {problem}")

        refuse(~(np.isfinite(weights) & (weights > 0)), "needs a positive, finite weight. Mend it.")
        refuse(
            ~np.isclose(weights, weights[np.arange(len(arcs)) - repeats], 1e-12, 0),
            "is repeated with another weight. Keep one, or keep both with --keep-parallel.",
        )

    @property
    def tails(self) -> np.ndarray:
        return np.repeat(np.arange(self.n_vertices, dtype=np.int32), self.degrees)

    def reverse_arcs(self) -> np.ndarray:
        """The number of each arc's reverse."""
        return np.lexsort((self.copies, self.tails, self.heads))

    def arcs_between(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The number of the first arc from each tail to its head, which must be adjacent."""
        return np.searchsorted(self._sorted_arcs, tails << 32 | heads)

    def edge_table(self) -> np.ndarray:
        arcs = np.column_stack([self.tails, self.heads, self.copies])
        return arcs[arcs[:, 0] < arcs[:, 1]]

    def edge_weights(self) -> np.ndarray | None:
        return None if self.weights is None else self.weights[self.tails < self.heads]

    def edge_keys(self) -> list[Any] | None:
        """The edges' keys, in the order of `edge_table`."""
        return self.keys and [self.keys[arc] for arc in np.flatnonzero(self.tails < self.heads)]

    def edge_ends(self) -> np.ndarray:
        """The edges, each as a row of two vertex numbers."""
        return np.ascontiguousarray(self.edge_table()[:, :2])

    def arcs(self, vertex: int) -> list[tuple[int, int]]:
        own = slice(self.offsets[vertex], self.offsets[vertex + 1])
        return list(zip(self.heads[own].tolist(), self.copies[own].tolist(), strict=True))

    def vertex(self, label: Any) -> int:
        # A label typed on a command line is text, whatever the graph's labels are.
        numbers = integers_in(label)
        for reading in (label, str(label), numbers[0] if len(numbers) == 1 else numbers):
            with contextlib.suppress(KeyError, TypeError):
                return self._numbers[reading]
        examples = ", ".join(map(repr, self.vertex_labels[:3]))
        raise self._unknown_vertex(label, f"Give one of its labels, such as {examples}.")

    def labels(self, vertices: ArrayLike) -> list[Any]:
        return [self.vertex_labels[vertex] for vertex in self._checked(vertices).tolist()]

    def multiplicity(self, a: int, b: int) -> int:
        first, last = np.searchsorted(self.heads[self.offsets[a] : self.offsets[a + 1]], [b, b + 1])
        return int(last - first)

    def locate(self, vertices: np.ndarray) -> np.ndarray:
        return self._bearings.take(vertices, axis=0)

    @cached_property
    def components(self) -> np.ndarray:
        """The number of each vertex's connected component."""
        return components_of(self.offsets, self.heads)

    def largest_component(self) -> Graph:
        kept = self.components == np.bincount(self.components).argmax()
        name = f"the largest component of {self.name}"
        return self if kept.all() else self.induced(np.flatnonzero(kept), name)

    def induced(self, vertices: np.ndarray, name: str) -> SparseGraph:
        """The subgraph on some vertices, which are numbered in the order given."""
        numbers = np.full(self.n_vertices, -1)
        numbers[vertices] = np.arange(len(vertices))
        ends, weights, keys = numbers[self.edge_ends()], self.edge_weights(), self.edge_keys()
        kept, places = (
            (ends >= 0).all(axis=1),
            None if self.places is None else self.places[vertices],
        )
        return SparseGraph(
            self.labels(vertices),
            ends[kept],
            keep_parallel=True,
            name=name,
            weights=None if weights is None else weights[kept],
            places=None if places is None or np.isnan(places).all() else places,
            keys=keys and [*itertools.compress(keys, kept)],
            weight_name=self.weight_name,
        )

    @cached_property
    def _sorted_arcs(self) -> np.ndarray:
        return self.tails.astype(np.int64) << 32 | self.heads

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        return {label: vertex for vertex, label in enumerate(self.vertex_labels)}

    @cached_property
    def _bearings(self) -> np.ndarray:
        """Each vertex's degree, and its distances to a few far-apart landmarks of its component."""
        from scipy.sparse.csgraph import dijkstra

        adjacency, columns = self.adjacency(), [self.degrees]
        first_of_component = np.searchsorted(np.sort(self.components), np.unique(self.components))
        nearest = np.full(self.n_vertices, np.inf)
        for _ in range(_LANDMARKS):
            landmarks = np.lexsort((-nearest, self.components))[first_of_component]
            columns.append(dijkstra(adjacency, indices=landmarks, unweighted=True, min_only=True))
            nearest = np.minimum(nearest, columns[-1])
        return np.column_stack(columns).astype(np.int32)

    def adjacency(self) -> Any:
        """A SciPy matrix of the numbers of edges."""
        from scipy.sparse import csr_matrix

        shape = (self.n_vertices, self.n_vertices)
        matrix = csr_matrix((np.ones(len(self.heads)), self.heads, self.offsets), shape, copy=True)
        if self.is_multigraph:
            matrix.sum_duplicates()
        return matrix

    def induced_adjacency(self, vertices: np.ndarray) -> Any:
        """The rows and columns of `adjacency` for these vertices."""
        return self._adjacency[vertices][:, vertices]

    @cached_property
    def _adjacency(self) -> Any:
        return self.adjacency()


def _arcs(ends: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Both arcs of the wanted edges, each as its tail above the 32 bits of its head."""
    ends = ends.compress(wanted, axis=0)
    arcs = ends.astype(np.int64)
    arcs <<= 32
    arcs[:, 0] |= ends[:, 1]
    arcs[:, 1] |= ends[:, 0]
    return arcs.ravel()


def _copies(arcs: np.ndarray) -> np.ndarray:
    """How many equal arcs come before each of some sorted arcs."""
    copies, repeats = np.zeros(len(arcs), np.int32), np.flatnonzero(arcs[1:] == arcs[:-1]) + 1
    copies[repeats] = repeats - np.searchsorted(arcs, arcs[repeats])
    return copies
