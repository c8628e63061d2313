"""A lattice's sites as cells: squares, hexagons, triangles or cubes."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from gpusubtree.graphs import Lattice
from gpusubtree.plot.layout import View, projected
from gpusubtree.trees import Tree

_SQUARE = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)]) / 2
_LIGHT = np.array([0.78, 0.6, 1])  # on a cube's faces, by their axes
_MOST_AS_VECTORS = 50_000
_LEAST_OUTLINED = 3  # points across a cell


class Cells(NamedTuple):
    polygons: np.ndarray
    """The corners of each, from the farthest polygon to the nearest."""
    slots: np.ndarray
    light: np.ndarray


def has_cells(tree: Tree) -> bool:
    return tree.is_set and isinstance(tree.graph, Lattice) and tree.graph.dimension <= 3


def cells_at(tree: Tree, points: np.ndarray, view: View) -> Cells:
    """The cells of a set whose sites are drawn at these points."""
    lattice, slots = tree.graph, np.arange(len(tree))
    assert isinstance(lattice, Lattice)
    if lattice.dimension == 3:
        return _cubes(points, view)
    outlines = _outlines(lattice) if lattice.dimension == 2 else _SQUARE[np.newaxis]
    sublattices = lattice.coordinates(tree.vertex_keys)[:, 0] % len(outlines)
    return Cells(points[:, np.newaxis] + outlines[sublattices], slots, np.ones(len(tree)))


def _outlines(lattice: Lattice) -> np.ndarray:
    """The corners of a cell round its site, for each sublattice. Each lies between two edges."""
    sites = np.array([[(x, 0)] for x in range(len(lattice.steps))])
    edges = lattice.positions(sites + lattice.steps) - lattice.positions(sites)
    following = np.roll(edges, 1, axis=1)
    return np.asarray((edges + following) / (2 + 2 * (edges * following).sum(2, keepdims=True)))


def _cubes(points: np.ndarray, view: View) -> Cells:
    """The three faces of each cube that look towards the eye."""
    sides = np.where(projected(np.eye(3), view)[:, 2] < 0, -0.5, 0.5)
    faces = projected(np.array([np.insert(_SQUARE, k, sides[k], axis=1) for k in range(3)]), view)
    order = np.argsort(points[:, 2], kind="stable")
    polygons = (points[order, np.newaxis, np.newaxis] + faces)[..., :2].reshape(-1, 4, 2)
    return Cells(polygons, np.repeat(order, 3), np.tile(_LIGHT, len(points)))


def draw_cells(axes: Axes, cells: Cells, colours: np.ndarray, spacing: float) -> None:
    """Draw cells in their slots' colours. `spacing` is the points from one site to the next."""
    faces = colours[cells.slots, :3] * cells.light[:, np.newaxis]
    is_outlined = spacing >= _LEAST_OUTLINED
    shapes = PolyCollection(
        cells.polygons,  # type: ignore[arg-type]
        facecolors=faces,
        edgecolors=0.6 * faces if is_outlined else faces,
        linewidths=min(0.8, spacing / 16) if is_outlined else 0.1,
        rasterized=len(faces) > _MOST_AS_VECTORS,
    )
    axes.add_collection(shapes, autolim=False)
