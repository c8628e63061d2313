"""Z^d, tori, grids and hypercubes, with no stored edges.

Direction 2a steps up axis a and direction 2a + 1 steps down, so `direction ^ 1` is the way back.
"""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.errors import InputError, whole_number
from gpusubtree.graphs.base import Graph, integers_in
from gpusubtree.graphs.paths import summed_from_root

MOST_DIMENSIONS = 8


def axis_steps(dimension: int) -> np.ndarray:
    """The unit steps e1, ..., ed, -e1, ..., -ed.

    To turn or mirror this cycle is a symmetry of Z^d.
    """
    units = np.eye(dimension, dtype=np.int64)
    return np.concatenate([units, -units])[np.newaxis]


class Lattice(Graph):
    """A graph on integer points, labelled by coordinate tuples (plain numbers in one dimension)."""

    bounds: tuple[range, ...]
    """The coordinates that a user may name, by axis."""
    sides: tuple[int, ...] = ()
    """The sides of the box that holds the coordinates. An infinite lattice has none."""
    periodic: bool = False
    steps: np.ndarray
    """The vectors of a site's edges in cyclic order, by sublattice. Some may meet a wall."""

    @abstractmethod
    def displacement(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The changes of coordinates along edges, with no jump where one wraps round."""

    def unwrapped(self, parents: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        """One tree's coordinates, followed from its root so that a torus has no seam."""
        steps = self.displacement(vertices[parents], vertices)
        return self.coordinates(vertices[0, ...]) + summed_from_root(steps, parents)

    def vertex(self, label: Any) -> int:
        point = integers_in(label)
        if len(point) == self.dimension and all(map(range.__contains__, self.bounds, point)):
            return int(self.vertices_at(np.array(point)))
        low, high = (",".join(str(axis[end]) for axis in self.bounds) for end in (0, -1))
        raise self._unknown_vertex(label, f"Give coordinates between {low} and {high}.")

    def labels(self, vertices: ArrayLike) -> list[Any]:
        points = self.coordinates(self._checked(vertices)).tolist()
        return [point[0] if self.dimension == 1 else tuple(point) for point in points]

    def multiplicity(self, a: int, b: int) -> int:
        return int(np.abs(self.displacement(np.array(a), np.array(b))).sum() == 1)

    def locate(self, vertices: np.ndarray) -> np.ndarray:
        return self.coordinates(vertices)


class InfiniteLattice(Lattice):
    """The lattice Z^d.

    A vertex packs its coordinates into 64 bits, so that vectors add as integers.

    In many dimensions a long walk can pass a coordinate's bits, which then carry into the next.
    The sum still tells sites apart as a hash would, and a tree's edges still give its coordinates.
    """

    n_vertices = n_edges = None
    is_regular = has_translations = True

    def __init__(self, dimension: int) -> None:
        what = "The dimension of an infinite lattice"
        self.dimension = whole_number(what, dimension, 2, MOST_DIMENSIONS)
        self.name, self.steps = f"z{dimension}", axis_steps(dimension)
        self.max_degree = 2 * dimension
        self.bits = 64 // dimension
        self.units = tuple(1 << (self.bits * axis) for axis in range(dimension))
        reach = 1 << (self.bits - 2)  # leaves room for the difference of two points
        self.bounds = (range(1 - reach, reach),) * dimension

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        points = np.empty((*vertices.shape, self.dimension), np.int32)
        spare, rest = 64 - self.bits, np.array(vertices, np.int64)
        for axis in range(self.dimension):  # in place, or this would be a large tree's peak
            points[..., axis] = (rest << spare) >> spare
            rest -= points[..., axis]
            rest >>= self.bits
        return points

    def tree_coordinates(self, parents: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        points = self.coordinates(vertices)
        may_carry = np.abs(points).max(axis=(1, 2), initial=0) >= self.bounds[0].stop
        for tree in np.flatnonzero(may_carry):
            points[tree] = self.unwrapped(parents[tree], vertices[tree])
        return points

    def tree_labels(self, parents: np.ndarray, vertices: np.ndarray) -> list[Any]:
        [points] = self.tree_coordinates(parents[np.newaxis], vertices[np.newaxis])
        return [*map(tuple, points.tolist())]

    def vertices_at(self, coordinates: np.ndarray) -> np.ndarray:
        return coordinates @ np.array(self.units, np.int64)

    def displacement(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        return self.coordinates(heads - tails)

    def arcs(self, vertex: int) -> list[tuple[int, int]]:
        return [(vertex + sign * unit, 0) for unit in self.units for sign in (1, -1)]


class BoxLattice(Lattice):
    """A grid or a torus, with vertices numbered in C order. Paths and cycles have one side.

    A periodic side of 2 doubles its edges, as in the paper: copy 1 is the one that wraps round.
    """

    n_vertices: int

    def __init__(self, sides: tuple[int, ...], *, periodic: bool) -> None:
        self.sides = tuple(whole_number("A side", side, 1, 2**31 - 1) for side in sides)
        self.periodic = self.has_translations = periodic
        self.dimension = len(sides)
        kind = ("grid", "torus")[periodic] if len(sides) > 1 else ("path", "cycle")[periodic]
        self.name = f"{kind}:{'x'.join(map(str, sides))}"
        self.n_vertices = math.prod(sides)
        if self.n_vertices > 2**62 or len(sides) > 32:
            raise InputError(f"{self.name} is too large: keep to 2^62 vertices and 32 sides.")
        self.n_edges = sum(
            self.n_vertices // side * (side if periodic else side - 1) for side in sides if side > 1
        )
        self.max_degree = sum(2 if periodic else min(2, side - 1) for side in sides if side > 1)
        self.bounds = tuple(range(side) for side in sides)
        self.is_multigraph = periodic and 2 in sides
        self.is_regular = periodic or max(sides) <= 2
        self.steps = axis_steps(self.dimension)

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        points = np.empty((*vertices.shape, self.dimension), np.int32)
        for axis in reversed(range(self.dimension)):
            vertices, points[..., axis] = np.divmod(vertices, self.sides[axis])
        return points

    def vertices_at(self, coordinates: np.ndarray) -> np.ndarray:
        by_axis = tuple(np.moveaxis(coordinates, -1, 0))
        return np.asarray(np.ravel_multi_index(by_axis, self.sides, mode="wrap"), np.int64)

    def displacement(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        vectors = self.coordinates(heads).astype(np.int64) - self.coordinates(tails)
        if self.periodic:
            sides = np.array(self.sides)
            vectors -= sides * np.sign(vectors) * (2 * np.abs(vectors) > sides)
        return vectors

    def arcs(self, vertex: int) -> list[tuple[int, int]]:
        found, stride = [], self.n_vertices
        for side in self.sides:
            stride //= side
            here = vertex // stride % side
            for there in (here + 1, here - 1):
                wraps = not 0 <= there < side
                if not wraps or (self.periodic and side > 1):
                    head = vertex + (there % side - here) * stride
                    found.append((head, int(wraps and side == 2)))
        return found

    def edge_table(self) -> np.ndarray:
        sites, tables = np.arange(self.n_vertices).reshape(self.sides), []
        for axis, side in enumerate(self.sides):
            layers = np.moveaxis(sites, axis, 0)
            pairs = [(layers[:-1], layers[1:], 0)]
            if self.periodic and side > 1:
                pairs.append((layers[0], layers[-1], int(side == 2)))
            tables += [np.stack(np.broadcast_arrays(*pair), -1).reshape(-1, 3) for pair in pairs]
        return np.concatenate(tables)

    def multiplicity(self, a: int, b: int) -> int:
        if not super().multiplicity(a, b):
            return 0
        axis = np.flatnonzero(self.displacement(np.array(a), np.array(b)))[0]
        return 2 if self.periodic and self.sides[axis] == 2 else 1


class Hypercube(BoxLattice):
    """The grid whose sides are all 2. Adding coordinates modulo 2 translates it."""

    def __init__(self, dimension: int) -> None:
        whole_number("The dimension of a hypercube", dimension, 1, 32)
        super().__init__((2,) * dimension, periodic=False)
        self.name, self.has_translations = f"hypercube:{dimension}", True


class Quadrant(BoxLattice):
    """The sites with no negative coordinate. It is a grid whose far walls are out of any reach."""

    def __init__(self) -> None:
        super().__init__((2**30, 2**30), periodic=False)
        self.name = "quadrant"


def looks_like_zd(graph: Graph, n: int) -> bool:
    """Whether the trees of n vertices are, up to translation, those of Z^2, Z^3 or Z^4."""
    if isinstance(graph, BoxLattice):
        return graph.periodic and 2 <= graph.dimension <= 4 and min(graph.sides) >= max(n, 3)
    return isinstance(graph, InfiniteLattice) and graph.dimension <= 4
