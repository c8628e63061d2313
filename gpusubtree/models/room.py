"""Where in a graph a tree of n vertices has room."""

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, SparseGraph


def home_vertices(graph: Graph, n: int, root: int | None) -> np.ndarray:
    """The vertices that a tree may grow from; empty if any will do.

    A chain cannot cross between components, so it cannot weigh one against another.
    """
    if graph.n_vertices is not None and n > graph.n_vertices:
        raise InputError(
            f"n is {n:,}, and {graph.name} has {graph.n_vertices:,} vertices. Lower n."
        )
    homes = np.array([] if root is None else [root], np.int64)
    if not isinstance(graph, SparseGraph) or n == 1:
        return homes
    sizes = np.bincount(graph.components)
    if root is not None:
        if n > (size := sizes[graph.components[root]]):
            raise InputError(
                f"n is {n:,}, and the root's component has {size:,} vertices. "
                "Lower n, or choose another root."
            )
        return homes
    roomy = np.flatnonzero(sizes >= n)
    if len(roomy) == 0:
        raise InputError(
            f"n is {n:,}, and the largest component of {graph.name} has {sizes.max():,} vertices. "
            "Lower n."
        )
    if len(roomy) > 1:
        raise InputError(
            f"{len(roomy):,} components of {graph.name} can hold a tree of {n:,} vertices. Give a "
            "root, or use --largest-component (in Python, gs.graph(...).largest_component())."
        )
    return homes if len(sizes) == 1 else np.flatnonzero(graph.components == roomy[0])
