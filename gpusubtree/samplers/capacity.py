"""Where a tree of n vertices fits: in a graph, and in memory."""

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.memory import free_host_memory, require_memory

MOST_VERTICES = 2**31 - 2

_SETUP_BYTES_PER_VERTEX = 128


def require_slots(n: int, cure: str = "Lower n.") -> None:
    needed, tree = n * _SETUP_BYTES_PER_VERTEX, f"A tree of {n:,} vertices"
    require_memory(needed, free_host_memory(), what=tree, cure=cure)
    require_slot_numbers(n, cure)


def require_slot_numbers(n: int, cure: str) -> None:
    """Refuse a tree whose slots could not be numbered by an int32."""
    if n > MOST_VERTICES:
        raise InputError(f"A tree can have at most {MOST_VERTICES:,} vertices, not {n:,}. {cure}")


def require_finite(graph: Graph, model: str) -> int:
    """Return the number of vertices."""
    if graph.n_vertices is None:
        raise InputError(
            f"{model} needs a finite graph, and {graph.name} is infinite. Use a torus or a grid."
        )
    return graph.n_vertices


def require_connected(graph: Graph, model: str) -> int:
    """Return the number of vertices, which must be finite."""
    if isinstance(graph, SparseGraph) and graph.components.any():
        raise InputError(
            f"{model} needs a connected graph, and {graph.name} has {graph.components.max() + 1:,} "
            "components. Use --largest-component (in Python, gs.graph(...).largest_component())."
        )
    return require_finite(graph, model)


def spanned(graph: Graph, model: str, root: int | None) -> int:
    """The number of vertices that a spanning tree has: the root's component, if there is a root."""
    if root is None or not isinstance(graph, SparseGraph):
        return require_connected(
            graph, f"With no root, {model}" if isinstance(graph, SparseGraph) else model
        )
    return reachable(graph, root) or 0


def reachable(graph: Graph, root: int) -> int | None:
    """The number of vertices in the root's component; None if infinite."""
    if isinstance(graph, SparseGraph):
        return int(np.sum(graph.components == graph.components[root]))
    return graph.n_vertices


def start_vertices_for(graph: Graph, n: int, root: int | None) -> np.ndarray:
    """The vertices that a tree may grow from; empty if any will do."""
    if graph.n_vertices is not None and n > graph.n_vertices:
        raise InputError(
            f"n is {n:,}, and {graph.name} has {graph.n_vertices:,} vertices. Lower n."
        )
    start_vertices = np.array([] if root is None else [root], np.int64)
    if not isinstance(graph, SparseGraph) or n == 1:
        return start_vertices
    sizes = np.bincount(graph.components)
    if root is not None:
        if n > (size := sizes[graph.components[root]]):
            raise InputError(
                f"n is {n:,}, and the root's component has {size:,} vertices. "
                "Lower n, or choose another root."
            )
        return start_vertices
    if n > sizes.max():
        raise InputError(
            f"n is {n:,}, and the largest component of {graph.name} has {sizes.max():,} vertices. "
            "Lower n."
        )
    return start_vertices if len(sizes) == 1 else np.flatnonzero(sizes[graph.components] >= n)


def start_components(graph: Graph, start_vertices: np.ndarray) -> int:
    return (
        max(1, len(np.unique(graph.components[start_vertices])))
        if isinstance(graph, SparseGraph)
        else 1
    )
