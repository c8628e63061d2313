"""Unlabelled shapes of small trees, each as one number.

A shape's *code* is its canonical parentheses, read as bits: hung from its centre, with each
vertex's branches in decreasing order (Aho, Hopcroft and Ullman, 1974).
"""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from gpusubtree.counting.compiled import host_compiled
from gpusubtree.replica.core.compiled import inlined

if TYPE_CHECKING:
    import networkx

LARGEST_TREELET = 32
"""The largest tree that has a code for its shape, since two bits a vertex fill 64."""


class Treelet(str):
    """An unlabelled tree, as nested parentheses: "(()()())" is the star of four vertices."""

    @classmethod
    def from_code(cls, code: int) -> "Treelet":
        return cls(f"{code:b}".translate(str.maketrans("10", "()")))

    @property
    def parents(self) -> list[int]:
        """The parent of each vertex, in depth-first order. The first has -1."""
        parents, path = list[int](), [-1]
        for bracket in self:
            if bracket == "(":
                parents.append(path[-1])
                path.append(len(parents) - 1)
            else:
                path.pop()
        return parents

    @property
    def degrees(self) -> list[int]:
        """The degrees of the shape's vertices, in decreasing order."""
        children = Counter(parents := self.parents)
        return sorted((children[v] + (v > 0) for v in range(len(parents))), reverse=True)

    def to_networkx(self) -> "networkx.Graph":
        import networkx

        tree = networkx.empty_graph(1)
        tree.add_edges_from((parent, v) for v, parent in enumerate(self.parents) if v)
        return tree


@host_compiled
def treelet_codes(parents: np.ndarray) -> np.ndarray:
    """The code of each tree's shape, or 0 for a tree that is too large."""
    trees, width = parents.shape
    codes = np.zeros(trees, np.uint64)
    links, branches = np.empty((6, LARGEST_TREELET), np.int64), np.empty(LARGEST_TREELET, np.uint64)
    for row in range(trees):
        n = 1
        while n < width and parents[row, n] >= 0:
            n += 1
        if n <= LARGEST_TREELET:
            codes[row] = _code(parents[row], n, links, branches)
    return codes


@inlined
def _code(parents: np.ndarray, n: int, links: np.ndarray, codes: np.ndarray) -> int:
    """The code of one tree, found by peeling its leaves, layer by layer, down to the centre."""
    degree, others, queue, size, first = links[0], links[1], links[2], links[3], links[4]
    for vertex in range(n):
        degree[vertex], others[vertex], size[vertex], first[vertex] = 0, 0, 1, -1
    for vertex in range(1, n):
        for end, other in (vertex, np.int64(parents[vertex])), (np.int64(parents[vertex]), vertex):
            degree[end] += 1
            others[end] ^= other  # so a leaf's is its one neighbour
    queued = 0
    for vertex in range(n):
        queue[queued] = vertex
        queued += degree[vertex] <= 1
    peeled = 0
    while n - peeled > 2:
        for leaf in queue[peeled:queued]:
            above = others[leaf]
            codes[leaf] = _enclosed(leaf, links, codes)
            _attach(leaf, above, links, codes)
            others[above] ^= leaf
            degree[above] -= 1
            peeled += 1
            if degree[above] == 1:
                queue[queued] = above
                queued += 1
    centre, twin = queue[peeled], queue[n - 1]
    codes[centre], codes[twin] = _enclosed(centre, links, codes), _enclosed(twin, links, codes)
    if twin != centre:
        if codes[twin] > codes[centre]:
            centre, twin = twin, centre
        _attach(twin, centre, links, codes)
    return _enclosed(centre, links, codes)


@inlined
def _attach(branch: int, vertex: int, links: np.ndarray, codes: np.ndarray) -> None:
    """Keep the vertex's list of branches in order."""
    size, first, following = links[3], links[4], links[5]
    before, after = -1, first[vertex]
    while after >= 0 and codes[after] > codes[branch]:
        before, after = after, following[after]
    following[branch] = after
    if before < 0:
        first[vertex] = branch
    else:
        following[before] = branch
    size[vertex] += size[branch]


@inlined
def _enclosed(vertex: int, links: np.ndarray, codes: np.ndarray) -> int:
    size, first, following = links[3], links[4], links[5]
    code, branch = np.uint64(1), first[vertex]
    while branch >= 0:
        code, branch = code << np.uint64(2 * size[branch]) | codes[branch], following[branch]
    return code << np.uint64(1)  # type: ignore[return-value]
