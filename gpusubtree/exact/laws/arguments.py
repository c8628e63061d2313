"""Reading what every law is given."""

import itertools
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeVar

from gpusubtree.errors import TooLargeError
from gpusubtree.exact.subtree import Subtree, read_subtree
from gpusubtree.graphs import Graph, root_of
from gpusubtree.io.sources import graph as as_graph

T = TypeVar("T")

NEVER = Fraction(0)
MOST_TERMS = 2**18


def rooted(graph: Any, tree: Any, root: Any) -> tuple[Graph, Subtree, int]:
    ambient = as_graph(graph)
    vertex = root_of(ambient, root) or 0
    return ambient, read_subtree(ambient, tree, vertex), vertex


def maybe_rooted(graph: Any, tree: Any, root: Any) -> tuple[Graph, Subtree, int | None]:
    ambient = as_graph(graph)
    vertex = root_of(ambient, root)
    if ambient.n_vertices is None:
        vertex = vertex or 0
    return ambient, read_subtree(ambient, tree, vertex), vertex


def lacks(tree: Subtree, root: int | None) -> bool:
    return root is not None and root not in tree.vertices


def few(terms: Iterable[T]) -> list[T]:
    found = [*itertools.islice(terms, MOST_TERMS + 1)]
    if len(found) > MOST_TERMS:
        raise TooLargeError(
            f"This law is a sum of over {MOST_TERMS:,} terms. Use a smaller graph or tree."
        )
    return found
