"""Where to put a tree's vertices, when it is drawn alone."""

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Lattice
from gpusubtree.graphs.paths import summed_from_root
from gpusubtree.graphs.subgraphs import edges_within
from gpusubtree.trees import Tree

View = tuple[float, float]
"""An azimuth and an elevation, in degrees."""

VIEW = 32.0, 22.0

_MOST_SEARCHED = 1000  # vertices; a larger set comes from a chain, whose trees are breadth-first

# The fourth to the eighth, along diagonals of the first three.
_LATER_AXES = 0.4 * np.array([(1, 1, 1), (1, -1, 1), (-1, 1, 1), (1, 1, -1), (0, 1.2, 1.2)])


def depths(tree: Tree) -> np.ndarray:
    return summed_from_root(np.ones(len(tree), np.int32), tree.parents)


def distances_in_set(tree: Tree) -> np.ndarray:
    """The distance of each slot from the root, along any edges within the tree's set."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    if len(tree) > _MOST_SEARCHED:
        return depths(tree)
    tails, heads, _ = edges_within(tree.graph, tree.vertex_keys).T
    adjacency = coo_array((np.ones(len(tails)), (tails, heads)), shape=(len(tree),) * 2).tocsr()
    return np.asarray(dijkstra(adjacency, False, 0, unweighted=True), np.int32)


def branch_sizes(tree: Tree) -> np.ndarray:
    return _summed_from_leaves(np.ones(len(tree), np.int64), tree.parents)


def _summed_from_leaves(values: np.ndarray, parents: np.ndarray) -> np.ndarray:
    totals, above = values.tolist(), parents.tolist()
    for slot in range(len(totals) - 1, 0, -1):
        totals[above[slot]] += totals[slot]
    return np.array(totals)


def centred(tree: Tree) -> tuple[Tree, np.ndarray]:
    """The tree rooted at its centroid, and the old slot of each of its slots."""
    spine = np.flatnonzero(2 * branch_sizes(tree) > len(tree))[::-1]
    order = np.concatenate([spine, np.delete(np.arange(len(tree)), spine)])
    parents, copies = tree.parents.copy(), tree.copies.copy()
    parents[spine[1:]], copies[spine[1:]] = spine[:-1], tree.copies[spine[:-1]]
    parents = np.append(-1, np.argsort(order)[parents[order[1:]]])
    return Tree(tree.graph, parents, tree.vertex_keys[order], copies[order]), order


def has_shape(tree: Tree) -> bool:
    return isinstance(tree.graph, Lattice) and tree.graph.dimension <= 3 + len(_LATER_AXES)


def unwrapped(tree: Tree) -> np.ndarray:
    """A tree's positions, followed from its root so that a torus has no seam."""
    assert isinstance(tree.graph, Lattice)
    sites = tree.graph.positions(tree.graph.unwrapped(tree.parents, tree.vertex_keys))
    return sites - sites[0]


def projected(points: np.ndarray, view: View = VIEW) -> np.ndarray:
    """The points across the page and up it, and from three dimensions or more, towards the eye."""
    dimension = points.shape[-1]
    if dimension <= 2:
        return points @ np.eye(dimension, 2)
    if np.shape(view) != (2,) or not np.isfinite(view).all():
        raise InputError(f"The view {view!r} is not two angles. Give them in degrees, as 32,22.")
    azimuth, elevation = np.radians(view)
    across = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    eye = np.append(
        np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.sin(elevation)
    )
    axes = np.vstack([np.eye(3), _LATER_AXES])[:dimension]
    return points @ (axes @ np.column_stack([across, np.cross(eye, across), eye]))


def radial(tree: Tree) -> np.ndarray:
    """A layout in rings round the tree's centroid, with an equal angle for each leaf."""
    turned, old_slots = centred(tree)
    parents = turned.parents
    is_leaf = np.bincount(parents[1:], minlength=len(tree)) == 0
    leaves = _summed_from_leaves(is_leaf.astype(np.int64), parents)
    by_parent = np.argsort(parents, kind="stable")
    before = np.cumsum(leaves[by_parent]) - leaves[by_parent]
    eldest = np.searchsorted(parents[by_parent], parents[by_parent])
    offsets = (before - before[eldest])[np.argsort(by_parent)]
    angle = 2 * np.pi * (summed_from_root(offsets, parents) + leaves / 2) / leaves[0]
    ring = depths(turned)
    radius = ring + 1.5 * (ring > 0)  # the first ring is the most crowded
    points = radius[:, np.newaxis] * np.column_stack([np.cos(angle), np.sin(angle)])
    return points[np.argsort(old_slots)]
