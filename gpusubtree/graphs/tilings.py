"""The triangular and honeycomb lattices, infinite or periodic, with no stored edges.

A vertex's label is a pair of integers along oblique axes. Its position has edges of length 1.
"""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError, whole_number
from gpusubtree.graphs.lattices import BoxLattice, InfiniteLattice, Lattice


class Pattern(NamedTuple):
    steps: np.ndarray
    """The steps to a site's neighbours, anticlockwise, for each sublattice (x modulo their number).
    """
    shear: np.ndarray
    """The matrix that takes (x, y, sublattice) to perpendicular axes, with sites at whole numbers.
    """
    spacing: np.ndarray
    """The length of a unit of each of those."""
    least_cells: int
    """The fewest cells on a side of a torus that has no parallel edges."""


_RISE = math.sqrt(3) / 2
_FROM_EVEN_SITES = np.array([(1, 0), (-1, 0), (1, -1)])
PATTERNS = {
    "triangular": Pattern(
        steps=np.array([[(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]]),
        shear=np.array([(2, 0), (1, 1), (0, 0)]),
        spacing=np.array([0.5, _RISE]),
        least_cells=3,
    ),
    "honeycomb": Pattern(
        steps=np.array([_FROM_EVEN_SITES, -_FROM_EVEN_SITES]),
        shear=np.array([(1, 0), (1, 3), (0, 1)]),
        spacing=np.array([_RISE, 0.5]),
        least_cells=2,
    ),
}


class Tiling(Lattice):
    """The triangular lattice or the honeycomb.

    Its vertices are numbered as those of Z^2, or of a torus with the same `sides`.

    On the honeycomb, it takes a half turn to move a vertex to the other sublattice.
    """

    dimension = 2
    is_oblique = is_regular = has_translations = True

    def __init__(self, kind: str, cells: tuple[int, ...] | None = None) -> None:
        """Make a tiling. `cells` is the number of unit cells along each axis, if it is periodic."""
        self.kind = self.name = kind
        self.pattern = PATTERNS[kind]
        self.steps = self.pattern.steps
        sublattices, self.max_degree, _ = self.steps.shape
        self._sites: Lattice = InfiniteLattice(2)
        self.n_vertices = self.n_edges = None
        if cells is not None:
            if len(cells) != 2:
                raise InputError(f"The {kind} lattice has two sides. Give {kind}:L or {kind}:LxM.")
            least, side = self.pattern.least_cells, f"A side of the {kind} lattice"
            across, up = (whole_number(side, length, least, 2**30 - 1) for length in cells)
            self.name, self.periodic = f"{kind}:{across}x{up}", True
            self.sides = sublattices * across, up
            self._sites = BoxLattice(self.sides, periodic=True)
            self.n_vertices = math.prod(self.sides)
            self.n_edges = self.n_vertices * self.max_degree // 2
        self.bounds = self._sites.bounds

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        return self._sites.coordinates(vertices)

    def vertices_at(self, coordinates: np.ndarray) -> np.ndarray:
        return self._sites.vertices_at(coordinates)

    def positions(self, coordinates: np.ndarray) -> np.ndarray:
        return self.rectified(coordinates) * self.pattern.spacing

    def rectified(self, coordinates: np.ndarray) -> np.ndarray:
        """The positions of some sites, in whole units of the pattern's spacing."""
        sublattice = coordinates[..., :1] % len(self.steps)
        return np.concatenate([coordinates, sublattice], axis=-1) @ self.pattern.shear

    def displacement(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        taken = self._neighbours(tails) == heads[..., np.newaxis]
        return self.steps[self.coordinates(tails)[..., 0] % len(self.steps), taken.argmax(axis=-1)]

    def arcs(self, vertex: int) -> list[tuple[int, int]]:
        return [(head, 0) for head in self._neighbours(np.array(vertex)).tolist()]

    def multiplicity(self, a: int, b: int) -> int:
        return int((b, 0) in self.arcs(a))

    def edge_table(self) -> np.ndarray:
        if self.n_vertices is None:
            return super().edge_table()
        heads = self._neighbours(np.arange(self.n_vertices))
        tails, ports = np.nonzero(heads > np.arange(self.n_vertices)[:, np.newaxis])
        return np.column_stack([tails, heads[tails, ports], np.zeros_like(tails)])

    def _neighbours(self, vertices: np.ndarray) -> np.ndarray:
        points = self.coordinates(vertices)
        steps = self.steps[points[..., 0] % len(self.steps)]
        return self.vertices_at(points[..., np.newaxis, :] + steps)


def covering_lattice(graph: object, n: int) -> Lattice | None:
    """The infinite lattice that has the same trees of n vertices up to translation, if any."""
    if not isinstance(graph, Lattice):
        return None
    if graph.n_vertices is None:
        return graph
    if not graph.periodic or min(graph.sides) < max(n, 3):
        return None
    if isinstance(graph, Tiling):
        return Tiling(graph.kind)
    return InfiniteLattice(graph.dimension) if 2 <= graph.dimension <= 8 else None
