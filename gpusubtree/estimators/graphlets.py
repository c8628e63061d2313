"""Unlabelled shapes of small connected sets, in the canonical form of igraph's BLISS."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.graphs import Graph
from gpusubtree.replica.state.patterns import find_pattern, pattern_layout

if TYPE_CHECKING:
    import networkx

LARGEST_GRAPHLET = 32

_MOST_REMEMBERED = 2**20
_NAMES = {
    (1, 1): "edge",
    (2, 2, 2): "triangle",
    (3, 2, 2, 1): "paw",
    (3, 3, 2, 2): "diamond",
    (3, 2, 1, 1, 1): "fork",
    (3, 3, 2, 1, 1): "bull",
    (4, 2, 2, 1, 1): "cricket",
    (4, 2, 2, 2, 2): "butterfly",
    (4, 3, 2, 2, 1): "dart",
    (3, 3, 3, 2, 1): "kite",
    (4, 3, 3, 2, 2): "gem",
    (4, 3, 3, 3, 3): "wheel",
}
"""The usual names of some graphs that are the only connected ones with their degrees."""


class Graphlet(str):
    """An unlabelled connected graph, as the graph6 code of its canonical form.

    Another version of igraph may choose another form for the same graph.
    """

    @classmethod
    def of(cls, n: int, edges: Iterable[tuple[int, int]]) -> "Graphlet":
        """The graphlet of some edges between the vertices 0 to n - 1."""
        import igraph

        graph = igraph.Graph(n, [*edges])
        canonical = graph.permute_vertices(graph.canonical_permutation())
        sextets = [0] * -(-n * (n - 1) // 12)
        for low, high in map(sorted, canonical.get_edgelist()):
            place, bit = divmod(high * (high - 1) // 2 + low, 6)
            sextets[place] |= 32 >> bit
        return cls("".join(chr(63 + value) for value in (n, *sextets)))

    @classmethod
    def like(cls, graph: Any) -> "Graphlet":
        """The graphlet of a NetworkX graph, or of a list of edges."""
        edges = [*graph.edges()] if hasattr(graph, "edges") else [*graph]
        numbers: dict[Any, int] = {}
        pairs = {frozenset(numbers.setdefault(end, len(numbers)) for end in x[:2]) for x in edges}
        return cls.of(max(1, len(numbers)), ((min(x), max(x)) for x in pairs if len(x) == 2))

    @property
    def edges(self) -> list[tuple[int, int]]:
        pairs = ((low, high) for high in range(ord(self[0]) - 63) for low in range(high))
        bits = "".join(f"{ord(letter) - 63:06b}" for letter in self[1:])
        return [pair for pair, bit in zip(pairs, bits, strict=False) if bit == "1"]

    @property
    def degrees(self) -> list[int]:
        """The degrees of the shape's vertices, in decreasing order."""
        return sorted(Counter(end for edge in self.edges for end in edge).values())[::-1] or [0]

    @property
    def name(self) -> str:
        """The shape's usual name, such as "path" or "diamond", or else its degrees."""
        degrees = self.degrees
        n, edges = len(degrees), sum(degrees) // 2
        families = {
            "vertex": n == 1,
            "clique": 2 * edges == n * (n - 1),
            "path": degrees[0] == 2 and edges < n,
            "cycle": degrees[0] == 2,
            "star": degrees[0] == edges,
        }
        family = next((name for name, is_one in families.items() if is_one), None)
        return _NAMES.get(tuple(degrees)) or family or f"degrees {' '.join(map(str, degrees))}"

    def to_networkx(self) -> "networkx.Graph":
        import networkx

        return networkx.from_graph6_bytes(self.encode())


class GraphletFinder:
    """Finds the graphlets of a graph's sets. Those that look alike share one call of igraph."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._known = graph, dict[int, Graphlet]()

    def __call__(self, sets: np.ndarray) -> tuple[list[Graphlet], np.ndarray]:
        """Some graphlets, and for each row of vertices the place of its own among them."""
        host, (count, n) = CpuBackend(), sets.shape
        vertices, space, patterns = host.allocate((sets, *pattern_layout(self._graph, n)), count)
        host.launch(find_pattern, count, vertices, space, patterns)
        digests, firsts, places = np.unique(patterns.digest[:, 0], True, True)
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        for digest, first in zip(digests.tolist(), firsts.tolist(), strict=True):
            if digest not in self._known:
                later, earlier = np.nonzero(patterns.rows[first, :, np.newaxis] >> np.arange(n) & 1)
                self._known[digest] = Graphlet.of(
                    n, zip(later.tolist(), earlier.tolist(), strict=True)
                )
        return [self._known[digest] for digest in digests.tolist()], places
