"""A domain: the part of the square or cubic lattice that a boolean array marks."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.errors import InputError
from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.lattices import MOST_DIMENSIONS, BoxLattice, Lattice, axis_steps
from gpusubtree.graphs.sparse import SparseGraph
from gpusubtree.memory import free_host_memory, require_memory

_BYTES_PER_SITE_AND_AXIS = 160  # while the rows are built


class Domain(SparseGraph, Lattice):
    """A vertex's label is its index in the mask. Vertices are numbered in C order."""

    def __init__(self, mask: Any, name: str = "the domain") -> None:
        self.mask = mask = _checked(mask)
        self.sides, self.dimension = mask.shape, mask.ndim
        self.bounds, self.steps = tuple(map(range, mask.shape)), axis_steps(mask.ndim)
        self.points = np.argwhere(mask).astype(np.int32, order="C")
        self._cells = np.flatnonzero(mask)
        edges = []
        for step in np.eye(mask.ndim, dtype=np.int32):
            heads = self.vertices_at(self.points + step)
            edges.append(np.column_stack([np.flatnonzero(heads >= 0), heads[heads >= 0]]))
        super().__init__(_Labels(self.points), np.concatenate(edges), name=name)

    def vertex(self, label: Any) -> int:
        if (vertex := Lattice.vertex(self, label)) < 0:
            hint = f"Give a site where the mask is true, such as {self.vertex_labels[0]}."
            raise self._unknown_vertex(label, hint)
        return vertex

    def labels(self, vertices: ArrayLike) -> list[Any]:
        return Lattice.labels(self, vertices)

    def locate(self, vertices: np.ndarray) -> np.ndarray:
        return np.concatenate([self.degrees[vertices, np.newaxis], self.coordinates(vertices)], -1)

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        return self.points.take(vertices, axis=0)

    def vertices_at(self, coordinates: np.ndarray) -> np.ndarray:
        """The vertex at each point, or -1 for a point outside the domain."""
        cells = BoxLattice(self.sides, periodic=False).vertices_at(coordinates)
        nearest = np.searchsorted(self._cells[:-1], cells)
        return np.where((self.coordinates(nearest) == coordinates).all(axis=-1), nearest, -1)

    def displacement(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        return self.coordinates(heads) - self.coordinates(tails)

    def largest_component(self) -> Graph:
        kept = self.components == np.bincount(self.components).argmax()
        if kept.all():
            return self
        mask = np.zeros_like(self.mask)
        mask[self.mask] = kept
        return Domain(mask, f"the largest component of {self.name}")


class _Labels(Sequence[Any]):
    """A domain's labels, which are made on demand, since millions of tuples take seconds."""

    def __init__(self, points: np.ndarray) -> None:
        self._points = points

    def __len__(self) -> int:
        return len(self._points)

    def __getitem__(self, index: Any) -> Any:
        found = self._points[index].tolist()
        return [*map(tuple, found)] if isinstance(index, slice) else tuple(found)

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])


def _checked(mask: Any) -> np.ndarray:
    cure = "Give a boolean array that is true on the sites to keep, such as image > 0."
    try:
        mask = np.asarray(mask)
    except ValueError:
        raise InputError(f"The mask's rows differ in length. {cure}") from None
    if mask.dtype.kind not in "biuf" or not ((mask == 0) | (mask == 1)).all():
        raise InputError(f"The mask holds other values than true and false. {cure}")
    if not 2 <= mask.ndim <= MOST_DIMENSIONS:
        raise InputError(f"A mask has 2 to {MOST_DIMENSIONS} dimensions, not {mask.ndim}. {cure}")
    if not (sites := int(np.count_nonzero(mask))):
        raise InputError(f"The mask is nowhere true. {cure}")
    needed = sites * mask.ndim * _BYTES_PER_SITE_AND_AXIS
    require_memory(needed, free_host_memory(), what=f"{sites:,} sites", cure="Use a smaller mask.")
    return mask.astype(bool, order="C")
