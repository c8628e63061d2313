"""Reading the root that a user gives."""

from typing import Any

from gpusubtree.errors import InputError
from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.infinite_tree import InfiniteTree


def root_of(graph: Graph, label: Any) -> int | None:
    """The vertex that every tree must contain, if any. On an infinite tree it is the top."""
    root = None if label is None else graph.vertex(label)
    if not isinstance(graph, InfiniteTree):
        return root
    if root:
        raise InputError(f"Trees of {graph.name} grow from its top. Leave the root unset.")
    return 0
