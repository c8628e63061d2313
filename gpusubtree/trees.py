"""The result of a run: a batch of trees, with how they were made."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from gpusubtree.columns import (
    SLOTS_PER_BATCH,
    Column,
    Rows,
    as_array,
    coordinates_of,
    places_in,
    read,
    sites_column,
    taken,
    total_of,
)
from gpusubtree.graphs import Graph, Lattice
from gpusubtree.graphs.subgraphs import as_networkx, edges_within

if TYPE_CHECKING:
    import networkx

Method = Literal["direct", "calibration", "pilot", "anneal", "replicas", "unchecked"]


@dataclass(frozen=True)
class Diagnostics:
    """Whether the burn-in can be trusted, and on what evidence."""

    converged: bool
    method: Method
    message: str
    r_hat: float | None = None
    """The worst R-hat of the chains that were watched; None with none, or if frozen apart."""
    acceptance_rate: float | None = None
    """The share of attempts that met the model's conditions, if it has any."""

    def with_attempts(self, trees: int, attempts: int) -> Diagnostics:
        return replace(self, acceptance_rate=trees / int(attempts) if trees else None)


@dataclass(frozen=True)
class Run:
    """The record of a run. With the graph, it is all that it takes to make the same trees again."""

    model: Any
    seed: int
    replicas: int
    draws: int
    first_replica: int
    kernel: str
    sampler_version: int
    steps: int
    thin: int
    device: str
    kin: int = 1
    """The members that each annealed population delivers.

    Replicas whose numbers agree when divided by this come from one population.
    """
    population_size: int = 0

    @property
    def trees(self) -> int:
        return self.replicas * self.draws


class Trees:
    """Trees as padded arrays, replica by replica and then draw by draw.

    `sample` and `open` return it. Index it by a number for one `Tree`; or by a slice, a mask or a
    list of numbers for fewer `Trees`. A tree's vertices fill the *slots* of its row, with the root
    in slot 0. Stored trees are read as they are used.

    References
    ----------
    The manual: :doc:`/sampling`.

    Examples
    --------
    >>> trees = gs.sample("path:9", gs.models.Uniform(3, root=0), replicas=2, seed=1)
    >>> trees.parents.tolist(), trees.vertices.tolist()
    ([[-1, 0, 1], [-1, 0, 1]], [[0, 1, 2], [0, 1, 2]])
    """

    def __init__(
        self,
        graph: Graph,
        columns: Mapping[str, Column],
        run: Run,
        diagnostics: Diagnostics | Callable[[], Diagnostics],
        rows: Rows | None = None,
        held: range | None = None,
    ) -> None:
        """`rows` are places in the columns, and `held` the rows of the run that those hold."""
        self.graph, self.run = graph, run
        self._columns, self._diagnostics, self._held = columns, diagnostics, held
        self._rows = range(columns["sizes"].shape[0]) if rows is None else rows

    @cached_property
    def diagnostics(self) -> Diagnostics:
        found = self._diagnostics() if callable(self._diagnostics) else self._diagnostics
        if "attempts" not in self._columns:
            return found
        return found.with_attempts(len(self), total_of(self._columns["attempts"], self._rows))

    @cached_property
    def attempts(self) -> np.ndarray | None:
        """The attempts that each tree took, of shape (trees,), if the model has conditions."""
        return self._read("attempts") if "attempts" in self._columns else None

    @cached_property
    def edge_labels(self) -> np.ndarray | None:
        """The label of the edge to each slot's parent, of shape (trees, width), if the model gives
        them.
        """
        return self._read("edge_labels") if "edge_labels" in self._columns else None

    @cached_property
    def edge_weights(self) -> np.ndarray | None:
        """The weight of the edge to each slot's parent, for the models that weigh edges."""
        return self._read("edge_weights") if "edge_weights" in self._columns else None

    @cached_property
    def arrival(self) -> np.ndarray | None:
        """When each slot arrived, if the tree grew: 0 for the root, 1 for the first edge, and so
        on.
        """
        ages, slots = self.run.model.ages, np.arange(self.width, dtype=np.int32)
        if ages == "slots":
            return np.tile(slots, (len(self), 1))
        if ages == "reversed labels" and self.edge_labels is not None:
            return (self.width - self.edge_labels) * (slots > 0)
        return self.edge_labels if ages else None

    @cached_property
    def cuts(self) -> np.ndarray | None:
        """The number of edges that `Cutting` cut for each tree, in the root's part or not."""
        return self._read("cuts") if "cuts" in self._columns else None

    @property
    def seed(self) -> int:
        return self.run.seed

    @property
    def complete(self) -> bool:
        """Whether these are all the trees of the run; not so for a run that was interrupted."""
        return isinstance(self._rows, range) and len(self) == self.run.trees

    @property
    def width(self) -> int:
        """The number of slots in a row."""
        return self._columns["parents"].shape[1]

    @cached_property
    def parents(self) -> np.ndarray:
        """Each slot's parent slot, of shape (trees, width).

        It comes earlier; the root, slot 0, has -1.
        """
        return self._read("parents")

    @cached_property
    def sizes(self) -> np.ndarray:
        """The number of vertices of each tree."""
        return self._read("sizes")

    @cached_property
    def vertices(self) -> np.ndarray:
        """The number of the vertex in each slot, of shape (trees, width), on a finite graph."""
        if "vertices" not in self._columns:
            raise AttributeError(f"{self.graph.name} has no vertex numbers. Use .positions.")
        return self._read("vertices")

    @cached_property
    def positions(self) -> np.ndarray:
        """Where a lattice's vertices lie in space if edges have length 1, of shape (trees, width,
        d).
        """
        return self.graph.positions(self.coordinates)

    @cached_property
    def unwrapped_positions(self) -> np.ndarray:
        """The `positions`, followed from each tree's root so that a torus has no seam."""
        if not (isinstance(self.graph, Lattice) and self.graph.periodic):
            return self.positions
        points = np.zeros_like(self.coordinates)
        for row, tree in enumerate(self._each()):
            points[row, : len(tree)] = self.graph.unwrapped(tree.parents, tree.vertex_keys)
        return self.graph.positions(points)

    @cached_property
    def coordinates(self) -> np.ndarray:
        """A lattice's labels, of shape (trees, width, d).

        On square and cubic ones they are `positions`.
        """
        if not self.graph.dimension:
            raise AttributeError(f"{self.graph.name} is not a lattice. Use .vertices.")
        if "vertices" in self._columns:
            return coordinates_of(self.graph, self.parents, self.vertices)
        return self._read(sites_column(self.graph))

    @cached_property
    def copies(self) -> np.ndarray:
        """Which parallel edge leads to each slot's parent, of shape (trees, width); 0 on simple
        graphs.
        """
        return self._read("copies") if "copies" in self._columns else np.zeros_like(self.parents)

    @property
    def rows(self) -> Rows:
        """Which of the run's trees these are: a range, or for a selection an array."""
        return self._rows if self._held is None else taken(self._held, self._rows)

    @property
    def replicas(self) -> np.ndarray:
        """The replica that each tree came from."""
        return self.run.first_replica + as_array(self.rows) // self.run.draws

    def vertex_keys(self) -> np.ndarray:
        """The vertices as the graph's methods take them, of shape (trees, width), on any graph."""
        if "vertices" in self._columns:
            return self.vertices
        return self.graph.vertices_at(self.coordinates)

    def batches(self) -> Iterator[Trees]:
        """Consecutive slices, each small enough to hold in memory."""
        length = max(1, SLOTS_PER_BATCH // self.width)
        return (self[first : first + length] for first in range(0, len(self), length))

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Tree: ...

    @overload
    def __getitem__(self, index: slice | Sequence[int] | np.ndarray) -> Trees: ...

    def __getitem__(self, index: Any) -> Tree | Trees:
        if isinstance(index, Integral) or getattr(index, "shape", None) == ():
            [place] = places_in([index + 0], len(self))
            return next(self[place : place + 1]._each())
        rows = taken(self._rows, index if isinstance(index, slice) else places_in(index, len(self)))
        return Trees(self.graph, self._columns, self.run, self._diagnostics, rows, self._held)

    def __iter__(self) -> Iterator[Tree]:
        for batch in self.batches():
            yield from batch._each()

    def __repr__(self) -> str:
        return f"<Trees: {len(self):,} from {self.run.model!r} on {self.graph.name}>"

    def _repr_html_(self) -> str:
        from gpusubtree.plot.notebook import trees_html

        return trees_html(self)

    def _each(self) -> Iterator[Tree]:
        columns = [self.parents, self.vertex_keys(), self.copies]
        optional = self.edge_labels, self.edge_weights, self.arrival
        for tree, size in enumerate(self.sizes):
            rows: list[Any] = [x if x is None else x[tree, :size] for x in (*columns, *optional)]
            yield Tree(self.graph, *rows, is_set=self.run.model.draws_sets)

    def _read(self, name: str) -> np.ndarray:
        return read(self._columns[name], self._rows)


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """One tree, as indexing `Trees` gives it. Its methods speak in the graph's labels.

    References
    ----------
    The manual: :doc:`/sampling`.

    Examples
    --------
    >>> tree = gs.sample("path:9", gs.models.Uniform(3, root=0), seed=1)[0]
    >>> tree.nodes(), tree.edges()
    ([0, 1, 2], [(0, 1), (1, 2)])
    """

    graph: Graph
    parents: np.ndarray
    vertex_keys: np.ndarray
    copies: np.ndarray
    edge_labels: np.ndarray | None = None
    """The label of the edge from each slot to its parent, for the models that a walk drives."""
    edge_weights: np.ndarray | None = None
    arrival: np.ndarray | None = None
    """When each slot arrived. This and the weights are as in `Trees`."""
    is_set: bool = field(default=False, kw_only=True)
    """Whether the tree only stands for its set of vertices, as those of `ConnectedSet` do."""

    def nodes(self) -> list[Any]:
        """The root first, and each parent before its children."""
        return self.graph.tree_labels(self.parents, self.vertex_keys)

    def edges(self, *, keys: bool = False) -> list[tuple[Any, ...]]:
        """The (parent, child) pairs. With `keys`, each ends with which parallel edge it is."""
        nodes = self.nodes()
        ends = [[nodes[parent] for parent in self.parents[1:].tolist()], nodes[1:]]
        return list(zip(*ends, *([self.copies[1:].tolist()] if keys else []), strict=True))

    def to_networkx(self) -> networkx.Graph:
        """A `Graph`, or on a multigraph a `MultiGraph`, with the graph's own weights and keys."""
        own = {"label": self.edge_labels, "weight": self.edge_weights, "arrival": self.arrival}
        values = {name: column[1:].tolist() for name, column in own.items() if column is not None}
        edges = np.column_stack([self.parents, np.arange(len(self)), self.copies])[1:]
        return as_networkx(self.graph, self.vertex_keys, self.nodes(), edges, values)

    def induced_subgraph(self) -> networkx.Graph:
        """The tree's vertices with all the graph's edges between them, as `to_networkx` gives."""
        edges = edges_within(self.graph, self.vertex_keys)
        return as_networkx(self.graph, self.vertex_keys, self.nodes(), edges, {})

    def __len__(self) -> int:
        return len(self.parents)

    def __repr__(self) -> str:
        return f"<Tree: {'a set of ' * self.is_set}{len(self):,} vertices of {self.graph.name}>"

    def _repr_html_(self) -> str:
        from gpusubtree.plot.notebook import tree_html

        return tree_html(self)
