"""A tree that the user gives: by its edges, or by a name such as `line`."""

import re
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph
from gpusubtree.trees import Tree

Edges = tuple[tuple[Any, ...], ...]


def edges_of(start: Any, name: str = "start") -> Edges:
    """The edges of a `Tree`, a NetworkX graph or a list. A third item picks a parallel edge."""
    if isinstance(start, Tree):
        start = start.edges(keys=start.graph.is_multigraph)
    elif hasattr(start, "edges"):
        start = start.edges
    try:
        edges = tuple(map(tuple, start.tolist() if isinstance(start, np.ndarray) else start))
    except TypeError:
        edges = ((),)
    if not all(len(edge) in (2, 3) for edge in edges):
        raise InputError(f"{name} must be one Tree, a NetworkX graph or a list of edges.")
    return edges


def numbered_edge(graph: Graph, edge: tuple[Any, ...], name: str) -> tuple[int, int, int]:
    """The vertex numbers of a labelled edge's ends, and which parallel copy it is."""
    tail, head, *third = edge
    a, b = graph.vertex(tail), graph.vertex(head)
    copy = third[0] if third and graph.is_multigraph else 0
    if copy not in range(graph.multiplicity(a, b)):
        raise InputError(f"{name} {edge!r} is not in {graph.name}.")
    return a, b, copy


def is_start_name(text: str) -> bool:
    return re.fullmatch(r"line|rectangle(:\d{1,10}(x\d{1,10})+)?", text) is not None
