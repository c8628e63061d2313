"""What every graph offers."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.errors import InputError

if TYPE_CHECKING:
    import networkx


class Graph(ABC):
    """An undirected graph without loops. Make one with `graph`, `from_edges` or `from_mask`.

    Inside the package a vertex is an int64; users see its label. Parallel edges between two
    vertices are told apart by their *copy* number, 0, 1, ...

    References
    ----------
    The manual: :doc:`/graphs`.

    Examples
    --------
    >>> triangle = gs.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a")])
    >>> triangle.n_vertices, triangle.n_edges
    (3, 3)
    """

    name: str
    """The spec of an implicit graph, or a description of any other."""
    n_vertices: int | None
    """The number of vertices. On an infinite graph it is None, as is `n_edges`."""
    n_edges: int | None
    max_degree: int
    dimension: int = 0
    """The number of coordinates of a vertex; 0 off lattices."""
    is_oblique: bool = False
    """Whether coordinates differ from positions."""
    is_multigraph: bool = False
    is_regular: bool = False
    reading: str = ""
    """How a graph of the user's own was read: its format, and what was set aside."""
    has_translations: bool = False
    """Whether a translation, with a half turn if need be, takes any vertex to any other."""

    @staticmethod
    def from_edges(
        edges: Iterable[Sequence[Any]],
        *,
        nodes: Iterable[Hashable] = (),
        keep_parallel: bool = False,
        weighted: bool = False,
    ) -> Graph:
        """Build a graph from pairs of labels, numbering vertices in order of appearance.

        Parameters
        ----------
        edges
            Pairs of labels. Loops are dropped.
        nodes
            Vertices that come first, and may be isolated.
        keep_parallel
            Whether repeated edges stay distinct. By default they are merged.
        weighted
            Whether each edge ends with its weight.

        Returns
        -------
        Graph
            With those labels.

        References
        ----------
        The manual: :doc:`/graphs`.

        Examples
        --------
        >>> gs.Graph.from_edges([("a", "b"), ("b", "a")], nodes=["c"]).labels([0, 1, 2])
        ['c', 'a', 'b']
        """
        from gpusubtree.graphs.labelled import from_labelled_edges

        return from_labelled_edges(edges, nodes, keep_parallel=keep_parallel, weighted=weighted)

    @staticmethod
    def from_mask(mask: Any) -> Graph:
        """Cut a domain from the square or cubic lattice: the sites where a boolean array is true.

        Parameters
        ----------
        mask
            Of 2 to 8 dimensions.

        Returns
        -------
        Graph
            A vertex's label, and its position, is its index in the array.

        References
        ----------
        The manual: :doc:`/graphs`.

        Examples
        --------
        >>> gs.Graph.from_mask([[True, True], [True, False]]).n_edges
        2
        """
        from gpusubtree.graphs.domains import Domain

        return Domain(mask)

    @abstractmethod
    def vertex(self, label: Any) -> int:
        """The vertex with this label, given as it is or as one would type it."""

    @abstractmethod
    def labels(self, vertices: ArrayLike) -> list[Any]:
        """The labels of a sequence of vertices."""

    def tree_labels(self, parents: np.ndarray, vertices: np.ndarray) -> list[Any]:
        """The labels of a whole tree's vertices."""
        return self.labels(vertices)

    @abstractmethod
    def arcs(self, vertex: int) -> list[tuple[int, int]]:
        """The head and the copy of each arc out of a vertex."""

    def edge_table(self) -> np.ndarray:
        """The edges of a finite graph, as rows of the lower end, the upper end and the copy."""
        raise InputError(f"{self.name} has infinitely many edges. Use a finite graph.")

    def edge_weights(self) -> np.ndarray | None:
        """The edges' weights in the order of `edge_table`, if the graph has any."""
        return None

    @abstractmethod
    def multiplicity(self, a: int, b: int) -> int:
        """The number of edges between two vertices."""

    @abstractmethod
    def locate(self, vertices: np.ndarray) -> np.ndarray:
        """A few numbers per vertex, along a new last axis, that tell the graph's regions apart."""

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        """The lattice coordinates of some vertices, along a new last axis."""
        raise InputError(f"{self.name} is not a lattice, so its vertices have no coordinates.")

    def tree_coordinates(self, parents: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        """The coordinates of whole trees, with a row for each."""
        return self.coordinates(vertices)

    def positions(self, coordinates: np.ndarray) -> np.ndarray:
        """Where lattice coordinates lie in space, if edges have length 1."""
        return coordinates

    def vertices_at(self, coordinates: np.ndarray) -> np.ndarray:
        """The inverse of `coordinates`."""
        raise InputError(f"{self.name} is not a lattice, so its vertices have no coordinates.")

    def largest_component(self) -> Graph:
        """The connected component with the most vertices, with its labels."""
        return self

    def subgraph(self, labels: Iterable[Any]) -> Graph:
        """The graph on some vertices, with all the edges between them, their labels and weights.

        It is a plain network, even if this is a lattice. For a domain, use `from_mask`.
        """
        from gpusubtree.graphs.subgraphs import induced

        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InputError(f"{labels!r} is not a collection of vertices. Give a list of labels.")
        vertices = np.array([*dict.fromkeys(map(self.vertex, labels))], np.int64)
        return induced(self, vertices, f"a subgraph of {self.name}")

    def to_networkx(self) -> networkx.Graph:
        """A finite graph as a `Graph`, or a `MultiGraph`, with its labels, weights and keys."""
        from gpusubtree.graphs.subgraphs import as_networkx

        edges, vertices = self.edge_table(), np.arange(self.n_vertices or 0)
        return as_networkx(self, vertices, self.labels(vertices), edges, {})

    def _checked(self, vertices: Any) -> np.ndarray:
        given = np.asarray([*vertices] if isinstance(vertices, Set | Iterator) else vertices)
        if not given.ndim or (given.size and given.dtype.kind not in "iu"):
            raise InputError(
                f"{vertices!r} is not a sequence of vertex numbers. Give one, such as [0, 1]."
            )
        if self.n_vertices is not None and given.size and given.max() >= self.n_vertices:
            raise InputError(
                f"{self.name} has no vertex {given.max()}. Give numbers below {self.n_vertices:,}."
            )
        return given.astype(np.int64, copy=False)

    def _unknown_vertex(self, label: Any, hint: str) -> InputError:
        return InputError(f"{label!r} is not a vertex of {self.name}. {hint}")

    def __repr__(self) -> str:
        if self.n_vertices is None:
            return f"<Graph {self.name}: infinite>"
        return f"<Graph {self.name}: {self.n_vertices:,} vertices, {self.n_edges:,} edges>"


def integers_in(label: Any) -> tuple[int, ...]:
    """Read 3, (1, 2), "1,2" or "(1, 2)" as a tuple of ints, and anything else as ()."""
    if isinstance(label, str):
        parts = re.split(r"\s*,\s*|\s+", label.strip(" ()[],"))
        typed = all(re.fullmatch(r"[+-]?\d{1,20}", part) for part in parts)
        return tuple(map(int, parts)) if typed else ()
    values = list(label) if isinstance(label, Sequence | np.ndarray) else [label]
    return tuple(map(int, values)) if all(isinstance(x, Integral) for x in values) else ()
