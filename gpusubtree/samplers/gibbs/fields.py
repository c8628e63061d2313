"""A log weight for each vertex, as `Gibbs` and `ConnectedSet` take one."""

from typing import Any, NamedTuple, Self

import numpy as np

from gpusubtree.columns import Columns
from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph
from gpusubtree.replica.chains.gibbs.energy import Field, in_units


class VertexField(NamedTuple):
    vertices: np.ndarray
    """The vertices that have a field, in increasing order."""
    values: np.ndarray

    @classmethod
    def of(cls, given: tuple[Any, ...] | None, graph: Graph) -> Self:
        """The field that a model holds, with its labels turned into the graph's numbers."""
        if given is None:
            return cls(np.zeros(0, np.int64), np.zeros(0))
        if not isinstance(given[0], tuple):
            if len(given) != graph.n_vertices:
                has = "infinitely many" if graph.n_vertices is None else f"{graph.n_vertices:,}"
                raise InputError(
                    f"field has {len(given):,} numbers, and {graph.name} has {has} vertices. "
                    "Give one for each, or a mapping from labels."
                )
            return cls(np.arange(len(given)), np.array(given))
        vertices = np.array([graph.vertex(label) for label, _ in given], np.int64)
        order = np.argsort(vertices)
        if (repeats := vertices[order][1:][np.diff(vertices[order]) == 0]).size:
            raise InputError(f"field names {graph.labels(repeats[:1])[0]!r} twice. Keep one.")
        return cls(vertices[order], np.array([weight for _, weight in given])[order])

    @property
    def size(self) -> int:
        return len(self.vertices)

    @property
    def span(self) -> float:
        """The most that two vertices' weights can differ by."""
        return float(np.ptp(np.append(self.values, 0)))

    def measured(self, trees: np.ndarray) -> Columns:
        """The observable `field` of some rows of vertices, if there is a field."""
        if not self.size:
            return {}
        places = np.searchsorted(self.vertices[:-1], trees)
        return {"field": (self.values[places] * (self.vertices[places] == trees)).sum(axis=1)}

    def for_replicas(self, graph: Graph) -> Field:
        if not self.size:
            return Field(0, False, np.zeros(1, np.int64), np.zeros(1, np.int64))
        return Field(self.size, self.size == graph.n_vertices, self.vertices, in_units(self.values))
