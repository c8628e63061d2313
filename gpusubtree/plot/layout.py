"""Where to put a tree's vertices on the page."""

import numpy as np

from gpusubtree.graphs import Lattice
from gpusubtree.trees import Tree

# The directions in which the axes of a lattice are drawn.
_PROJECTION = np.array([[1, 0], [0, 1], [0.45, 0.3], [-0.3, 0.42]])


def summed_from_root(steps: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """For each slot, the sum of `steps` over the edges above it, by doubling."""
    totals, above = steps.copy(), np.maximum(parents, 0)
    totals[0] = 0
    while above.any():
        totals, above = totals + totals[above], above[above]
    return totals


def depths(tree: Tree) -> np.ndarray:
    return summed_from_root(np.ones(len(tree), np.int64), tree.parents)


def branch_sizes(tree: Tree) -> np.ndarray:
    sizes, parents = [1] * len(tree), tree.parents.tolist()
    for slot in range(len(tree) - 1, 0, -1):
        sizes[parents[slot]] += sizes[slot]
    return np.array(sizes)


def page_positions(tree: Tree) -> np.ndarray:
    """Lattice trees keep their shape, unwrapped on a torus. Others fan out in rings."""
    graph = tree.graph
    if isinstance(graph, Lattice) and graph.dimension <= len(_PROJECTION):
        steps = graph.displacement(tree.vertex_keys[tree.parents], tree.vertex_keys)
        return summed_from_root(steps, tree.parents) @ _PROJECTION[: graph.dimension]
    return _radial(tree)


def _radial(tree: Tree) -> np.ndarray:
    """Rings round the tree's centroid, with a wedge for each branch in proportion to its size."""
    sizes, n = branch_sizes(tree), len(tree)
    spine = np.flatnonzero(2 * sizes > n)  # from the root to the centroid
    parents = tree.parents.copy()
    parents[spine[:-1]], sizes[spine[:-1]], sizes[spine[-1]] = spine[1:], n - sizes[spine[1:]], n
    ring, first, width = np.zeros(n), np.zeros(n), np.full(n, 2 * np.pi)
    used = np.zeros(n)
    for slot in [*spine[-2::-1], *np.delete(np.arange(n), spine)]:
        parent = parents[slot]
        width[slot] = width[parent] * sizes[slot] / (sizes[parent] - 1)
        ring[slot], first[slot] = ring[parent] + 1, first[parent] + used[parent]
        used[parent] += width[slot]
    angle = first + width / 2
    radius = ring + 1.5 * (ring > 0)  # the first ring is the most crowded
    return radius[:, np.newaxis] * np.column_stack([np.cos(angle), np.sin(angle)])
