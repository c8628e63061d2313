"""Closed curves round a tree of a plane lattice: its contour, and the interface of its sites."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Lattice
from gpusubtree.graphs.paths import summed_from_root
from gpusubtree.trees import Tree

Site = tuple[int, int]


class Curve(NamedTuple):
    """A closed curve round a tree, which runs anticlockwise.

    On a torus the tree is first unwrapped.
    """

    points: np.ndarray
    """The curve's points, of shape (steps + 1, 2), in the units of `Trees.positions`."""
    depths: np.ndarray
    """The distance to the root of the vertex that each point lies beside."""

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    @property
    def area(self) -> float:
        """The area that the curve encloses."""
        x, y = (self.points - self.points[0]).T
        return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def contour(tree: Tree) -> Curve:
    """Trace the closed path round a tree, a third of an edge away.

    Parameters
    ----------
    tree
        One tree of a square, triangular or honeycomb lattice.

    Returns
    -------
    Curve
        With ``points``, ``length`` and ``area``. Its ``depths`` are the contour process.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.4.

    Examples
    --------
    >>> tree = gs.sample("z2", gs.models.Uniform(20), seed=1)[0]
    >>> gs.contour(tree).points.shape
    (81, 2)
    """
    sites = _sites(tree)
    edges = {(sites[child], sites[parent]) for child, parent in enumerate(tree.parents) if child}
    return _round(tree, sites, lambda a, b: (a, b) in edges or (b, a) in edges, 2 / 3)


def interface(tree: Tree) -> Curve:
    """Trace the outer boundary of the cells round a tree's vertices. Holes count as inside.

    Parameters
    ----------
    tree
        One tree of a square, triangular or honeycomb lattice.

    Returns
    -------
    Curve
        With ``points``, ``length`` and ``area``.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, sections 7.4 and 7.5.

    Examples
    --------
    >>> tree = gs.sample("grid:4", gs.models.Spanning(), seed=1)[0]
    >>> print(gs.interface(tree).length, gs.interface(tree).area)
    16.0 16.0
    """
    occupied = {*(sites := _sites(tree))}
    points, depths = _round(tree, sites, lambda _, b: b in occupied, 1)
    # Cells share corners.
    is_new = np.append(True, np.abs(np.diff(points, axis=0)).sum(axis=1) > 1e-6)
    return Curve(points[is_new], depths[is_new])


def _sites(tree: Tree) -> list[Site]:
    if not isinstance(tree, Tree):
        raise InputError("A curve goes round one Tree. Take it by its index, such as trees[0].")
    if not isinstance(tree.graph, Lattice) or tree.graph.dimension != 2 or tree.graph.is_multigraph:
        raise InputError(
            f"{tree.graph.name} is not a plane lattice. Use one, such as z2 or torus:40."
        )
    return [(x, y) for x, y in tree.graph.unwrapped(tree.parents, tree.vertex_keys).tolist()]


def _round(
    tree: Tree, sites: list[Site], are_joined: Callable[[Site, Site], bool], reach: float
) -> Curve:
    """Keep one hand on the wall. Each point is `reach` of the way to the centre of a face."""
    lattice = tree.graph
    assert isinstance(lattice, Lattice)
    origins = np.array([[[sublattice, 0]] for sublattice in range(len(lattice.steps))])
    vectors = (lattice.positions(origins + lattice.steps) - lattice.positions(origins)) @ [1, 1j]
    order = np.argsort(np.angle(vectors * np.exp(-1e-6j)))  # anticlockwise, ending due west
    steps = np.take_along_axis(lattice.steps, order[..., np.newaxis], 1).tolist()
    ports = vectors.shape[1]
    corners = np.take_along_axis(vectors, order, 1) * (1 + 1j * np.tan(np.pi / ports)) * reach / 2
    start = sites[int(np.argmin(lattice.positions(np.array(sites))[:, 0]))]
    here, port, passed = start, ports - 1, list[tuple[int, int, int]]()
    while not passed or (here, port) != (start, ports - 1):
        passed.append((*here, port))
        port = (port + 1) % ports
        across, up = steps[here[0] % len(steps)][port]
        if are_joined(here, there := (here[0] + across, here[1] + up)):
            here, port = there, steps[there[0] % len(steps)].index([-across, -up])
    x, y, turns = np.array([*passed, passed[0]]).T
    offsets = corners[x % len(steps), turns]
    points = lattice.positions(np.column_stack([x, y])) + np.column_stack(
        [offsets.real, offsets.imag]
    )
    depth_of = dict(
        zip(sites, summed_from_root(np.ones(len(tree), int), tree.parents), strict=True)
    )
    return Curve(points, np.array([depth_of[site] for site in zip(x, y, strict=True)]))
