"""The infinite M-ary tree, whose vertices lie too deep to be numbered.

Colour its edges with 0, ..., M so that each vertex has one of each colour, but the top lacks M.
A vertex is then a 64-bit key, 0 at the top, and each colour pairs keys off pseudo-randomly. Two
among k vertices share a key with probability of about k^2 / 2^65.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.errors import InputError, whole_number
from gpusubtree.graphs.base import Graph, integers_in


def across(key: Any, colour: Any) -> Any:
    """The other end of an edge: scramble, flip a bit, unscramble. Also replica code."""
    half, salt = np.uint64(32), np.uint64(colour + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = np.uint64(key) + salt
    bits = (bits ^ bits >> half) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> half) * np.uint64(0x94D049BB133111EB)
    bits = (bits ^ np.uint64(1)) * np.uint64(0x319642B2D24D8EC3)  # the inverses of those factors
    bits = (bits ^ bits >> half) * np.uint64(0x96DE1B173F119089)
    return np.int64((bits ^ bits >> half) - salt)


class InfiniteTree(Graph):
    """A vertex's label is the tuple of child numbers that leads to it from the top, ()."""

    n_vertices = n_edges = None

    def __init__(self, arity: int) -> None:
        self.arity = whole_number("The arity of an infinite tree", arity, 1, 1000)
        self.name, self.max_degree = f"tree:{arity}", arity + 1

    def vertex(self, label: Any) -> int:
        path = integers_in(label)
        is_top = isinstance(label, str | tuple | list) and not str(label).strip(" ()[]")
        if not (is_top or (path and all(0 <= child < self.arity for child in path))):
            hint = f"Give () for the top, or a path of child numbers below {self.arity}."
            raise self._unknown_vertex(label, hint)
        key, way_up = 0, self.arity
        for child in path:
            way_up = child + (child >= way_up)
            key = self._around(key)[way_up]
        return key

    def labels(self, vertices: ArrayLike) -> list[Any]:
        """A key does not tell its path, so each must be joined to the top through the others."""
        keys = self._checked(vertices).tolist()
        paths: dict[int, tuple[int, ...]] = {0: ()}
        wanted, unexplored = set(keys), [(0, self.arity)]
        while unexplored:
            key, way_up = unexplored.pop()
            for colour, child in enumerate(self._around(key)):
                if colour != way_up and child in wanted:
                    paths[child] = (*paths[key], colour - (colour > way_up))
                    unexplored.append((child, colour))
        if not wanted <= paths.keys():
            raise InputError(f"On {self.name}, only whole trees have labels. Use Tree.nodes().")
        return [paths[key] for key in keys]

    def arcs(self, vertex: int) -> list[tuple[int, int]]:
        return [(head, 0) for head in self._around(vertex)[: self.max_degree - (vertex == 0)]]

    def multiplicity(self, a: int, b: int) -> int:
        return int((b, 0) in self.arcs(a))

    def locate(self, vertices: np.ndarray) -> np.ndarray:
        return np.zeros((*vertices.shape, 0), np.int32)

    def _around(self, key: int) -> list[int]:
        return list(across(np.full(self.max_degree, key), np.arange(self.max_degree)).tolist())
