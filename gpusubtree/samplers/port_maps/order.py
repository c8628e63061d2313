"""A cyclic order of each vertex's arcs, and the faces that it traces."""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import SparseGraph


class PortOrder(NamedTuple):
    port: np.ndarray
    """The port of each arc."""
    ports: np.ndarray
    """The number of ports of each vertex. Those with no arc are walls."""
    source: str
    """What it was taken from, to tell the user."""
    dimension: int | None = None
    is_lattice: bool = False


def as_listed(graph: SparseGraph) -> PortOrder:
    return PortOrder(ranks(graph), graph.degrees, "")


def ranks(graph: SparseGraph) -> np.ndarray:
    """Each arc's place among those of its tail."""
    return np.arange(len(graph.heads)) - graph.offsets[graph.tails]


class Rotation:
    """An order of the arcs round each vertex, which `arcs` lists in turn.

    A corner follows each arc.
    """

    def __init__(self, graph: SparseGraph, arcs: np.ndarray) -> None:
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        self._graph, self.arcs, count = graph, arcs, len(arcs)
        self.following = (
            graph.offsets[graph.tails] + (ranks(graph) + 1) % graph.degrees[graph.tails]
        )
        """The next corner round its vertex, for each corner."""
        self._corner = np.empty_like(arcs)
        self._corner[arcs] = np.arange(count)
        onward = self._corner[graph.reverse_arcs()[arcs[self.following]]]
        links = coo_matrix((np.ones(count), (np.arange(count), onward)), (count, count))
        self.faces, face = connected_components(links, directed=False)
        self._face_sizes = np.bincount(face)[face]

    @property
    def is_flat(self) -> bool:
        """Whether the faces tile a plane or a torus, by Euler's formula."""
        return bool(self.faces >= self._graph.n_edges - self._graph.n_vertices)

    def order(self, source: str, angles: np.ndarray, is_lattice: bool = False) -> PortOrder:
        """The order of ports.

        On a lattice, or where most vertices have the largest degree, walls make up the rest.

        They go in the widest of the corners' `angles`, or else in the largest face; but in a face
        as small as a lattice's own only as a last resort.
        """
        graph, tails = self._graph, self._graph.tails
        if not is_lattice and 2 * np.sum(graph.degrees == graph.max_degree) < graph.n_vertices:
            return PortOrder(ranks(graph)[self._corner], graph.degrees, source, 2)
        gap = angles * graph.max_degree / (2 * np.pi)
        gap += np.minimum(self._face_sizes, 99) / 1000 - graph.max_degree * (self._face_sizes <= 6)
        walls, missing = np.zeros_like(self.arcs), graph.max_degree - graph.degrees[tails]
        for placed in range(missing.max()):
            short = np.flatnonzero(missing > placed)
            widest_first = short[np.lexsort(((walls - gap)[short].round(6), tails[short]))]
            walls[widest_first[np.diff(tails[short], prepend=-1) > 0]] += 1
        before = np.cumsum(walls + 1) - (walls + 1)
        port = (before - before[graph.offsets[tails]])[self._corner]
        return PortOrder(port, np.full(graph.n_vertices, graph.max_degree), source, 2, is_lattice)
