"""Ordering ports by where the vertices lie."""

import math
import re

import numpy as np

from gpusubtree.graphs import Domain, SparseGraph
from gpusubtree.samplers.port_maps.order import PortOrder, Rotation

_NUMBER = re.compile(r"(?<![\d.])-?\d+(?:\.\d+)?")
_MOST_DIRECTIONS = 12  # of a lattice's edges, even if it is drawn askew


def label_points(graph: SparseGraph) -> np.ndarray | None:
    """The points that labels name, if all have as many numbers, and two at least, as (3, 4), "3,4"
    and "x3y4" do.
    """
    labels = graph.vertex_labels
    if not 2 <= (dimension := len(_NUMBER.findall(str(_plain(labels[0]))))) <= 32:
        return None
    numbers = _NUMBER.findall(" ".join(str(_plain(label)) for label in labels))
    if len(numbers) != dimension * len(labels):
        return None
    points = np.array(numbers, float).reshape(-1, dimension)
    points = points[:, np.ptp(points, axis=0) > 0] if np.isfinite(points).all() else points[:, :0]
    return points if points.shape[1] > 1 else None


def _plain(label: object) -> object:
    """A label without the names of NumPy's types, which hold digits, and which a store does not
    keep.
    """
    return " ".join(str(_plain(item)) for item in label) if isinstance(label, tuple) else label


def _vectors(graph: SparseGraph, points: np.ndarray, *, wraps: bool) -> np.ndarray:
    """The vector of each arc. With `wraps`, one that spans most of an axis goes round a torus."""
    vectors = points[graph.heads] - points[graph.tails]
    for axis, along in enumerate(vectors.T if wraps else ()):
        values = np.unique(points[:, axis].round(9))
        if len(values) > 2:
            period = values[-1] - values[0] + np.diff(values).min()
            along -= period * np.sign(along) * (2 * np.abs(along) > period)
    return vectors


def by_axis(graph: SparseGraph, points: np.ndarray) -> PortOrder | None:
    """The order by axis, if each edge runs along one, as on the square and cubic lattices."""
    dimension = points.shape[1]
    if dimension == 2 and graph.max_degree == 3:
        return None  # it may be a honeycomb, drawn as a brick wall
    vectors = _vectors(graph, points, wraps=True)
    if (np.count_nonzero(vectors, axis=1) != 1).any():
        return None
    port, ports = np.abs(vectors).argmax(axis=1), dimension
    if any(len(np.unique(along)) > 2 for along in points.T):  # or else it is a hypercube
        port, ports = port + dimension * (vectors.sum(axis=1) < 0), 2 * dimension
    if np.bincount(graph.tails * np.int64(ports) + port).max() > 1:
        return None
    return PortOrder(port, np.full(graph.n_vertices, ports), "its labels", dimension, True)


def of_domain(domain: Domain) -> PortOrder:
    """The order by axis of a domain, from the difference that an arc makes to its flat mask's
    index.
    """
    axes = [axis for axis, side in enumerate(domain.sides) if side > 1]
    strides = np.array([math.prod(domain.sides[axis + 1 :]) for axis in axes])
    cells = np.flatnonzero(domain.mask)
    change = cells[domain.heads] - cells[domain.tails]
    port = np.searchsorted(-strides, -np.abs(change)) + len(axes) * (change < 0)
    return PortOrder(port, np.full(domain.n_vertices, 2 * len(axes)), "", len(axes), True)


def by_angle(graph: SparseGraph, points: np.ndarray, source: str) -> tuple[PortOrder, bool]:
    """The order by angle, and whether it is surely right: if the drawing is of a lattice, or has no
    crossing.
    """
    points = np.nan_to_num(points / (np.nanmax(np.abs(points)) or 1))
    tails, orders = graph.tails, []
    for wraps in (False, True):
        across, up = _vectors(graph, points, wraps=wraps).round(12).T + 0.0
        # Rounded, so that the last bit of a machine's arctangent does not decide a tie.
        angles = np.arctan2(up, across).round(6)
        copies = np.where(tails < graph.heads, graph.copies, -graph.copies)
        rotation = Rotation(graph, np.lexsort((copies, angles, tails)))
        around = angles[rotation.arcs]
        corners = np.where(graph.degrees[tails] > 1, around[rotation.following] - around, -1e-9)
        overlaps = not graph.is_multigraph and not corners.all()
        is_lattice = len(np.unique(angles.round(2))) <= _MOST_DIRECTIONS and not overlaps
        order = rotation.order(source, corners % (2 * np.pi), is_lattice)
        if rotation.is_flat and not overlaps:
            return order, True
        orders.append((is_lattice, rotation.faces, order))
    is_lattice, _, order = max(orders, key=lambda found: found[1])
    return order, is_lattice
