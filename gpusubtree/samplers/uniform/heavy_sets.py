"""The search for heavy vertex sets: connected sets of n vertices near which many trees lie.

Each vertex gets a *prize*, which guesses the log count that it adds to a tree. A search takes the
connected set of the highest total prize round one centre, so a path of poor vertices is part of a
set if it leads to rich ones. Searches differ in their centres and in random changes to the prizes.
They steer effort and never the law. All is in integers, so that every machine finds the same sets.
"""

import heapq
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gpusubtree.counting.compiled import host_compiled
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.replica.core.streams import Purpose, host_stream, stream_key
from gpusubtree.samplers.starts import FirstTree
from gpusubtree.samplers.uniform.regions import regions_of

WHOLE = 2**8
"""The integer that stands for 1, in a share and in a logarithm to base 2."""

_SEARCHES_FOR_STARTS, _MOST_STARTS = 32, 12
_MOST_CELLS = 2**23  # of one search's table
_MOST_PATHS = 2**20  # of two edges, for counting the vertices at their ends exactly
_FORCED = 2**27  # a prize above any set's


class HeavySets:
    """The searches on one graph, for trees of n vertices. A set is a sorted array of vertices."""

    def __init__(self, graph: SparseGraph, n: int, root: int | None) -> None:
        from scipy.sparse.csgraph import dijkstra

        self._graph, self._n, self._root = graph, n, root
        if root is None:
            self._room = n * (np.bincount(graph.components)[graph.components] >= n)
        else:
            distances, self._towards_root = dijkstra(
                graph.adjacency(), indices=root, unweighted=True, return_predecessors=True
            )
            self._room = np.maximum(0, n - distances).astype(np.int64)

    def found(self, seed: int, searches: int) -> list[np.ndarray]:
        """The distinct sets that so many searches find. More searches only add to the list."""
        sets = self._searches(host_stream(stream_key(seed, Purpose.HEAVY_SETS), 0))
        return [*{(found := next(sets)).tobytes(): found for _ in range(searches)}.values()]

    def likest(self, trees: np.ndarray) -> np.ndarray:
        """The set that shares most with these trees, which are rows of vertices."""
        shares = np.bincount(trees.ravel(), minlength=len(self._room)) * WHOLE // len(trees)
        centre = int(shares.argmax()) if self._root is None else self._root
        return self._best(shares, WHOLE, centre, int(np.count_nonzero(shares)))

    def _searches(self, stream: np.random.Philox) -> Iterator[np.ndarray]:
        def shares(count: int) -> np.ndarray:
            return np.asarray(stream.random_raw(count) % np.uint64(WHOLE)).astype(np.int64)

        by_degree, by_ball = _prizes(self._graph)
        region = regions_of(self._graph, self._n).of_vertex
        promise = (by_degree + by_ball + 1) * self._room * WHOLE
        promise += shares(len(region)) * (promise > 0)  # so that ties fall anywhere
        times_held, times_tried = np.zeros_like(promise), np.zeros(region.max() + 1, np.int64)
        while True:
            centre = int(np.argmax(promise // (2 + times_held + times_tried[region])))
            mixture, noise, level = shares(3)
            luck = shares(len(times_tried))
            luck[region[centre]] = WHOLE
            prizes = (mixture * by_degree + (WHOLE - mixture) * by_ball) // WHOLE
            prizes += prizes * (luck * noise**2 // WHOLE**2)[region] // WHOLE
            found = self._best(prizes, prizes[centre] * (WHOLE + level) // (2 * WHOLE), centre)
            times_held[found] += 1
            times_tried[region[centre]] += 1
            yield found

    def _best(self, prizes: np.ndarray, level: int, centre: int, reach: int = 0) -> np.ndarray:
        """The best set that holds the centre. Its paths avoid prizes below `level`."""
        graph, n, path = self._graph, self._n, [centre]
        while self._root not in (None, path[-1]):
            path.append(int(self._towards_root[path[-1]]))
        reach = max(n, min(2 * reach or max(32 * n, 4096), _MOST_CELLS // n, graph.n_vertices))
        tolls = np.maximum(0, level - prizes) + WHOLE // 32
        vertices, parents = _cheapest_paths(
            graph.offsets, graph.heads, tolls, np.array(path[::-1]), reach
        )
        if len(vertices) > n:
            own = prizes[vertices] + _FORCED * (vertices == centre)
            vertices = vertices[_richest_subtree(parents, own, n)]
        return np.sort(vertices)


def dispersed_starts(
    graph: Graph, n: int, root: int | None, start_at: Callable[[FirstTree], Any]
) -> Callable[[int], list[Any]] | None:
    """A function from a seed to starts on heavy sets, if the graph may have dense regions."""
    if not isinstance(graph, SparseGraph) or n == graph.n_vertices:
        return None
    return lambda seed: [*map(start_at, dispersed_trees(graph, n, root, seed))]


def dispersed_trees(graph: SparseGraph, n: int, root: int | None, seed: int) -> list[FirstTree]:
    """A tree on each of the first heavy sets that is unlike those before it."""
    kept: list[np.ndarray] = []
    for found in HeavySets(graph, n, root).found(seed, _SEARCHES_FOR_STARTS):
        shared = (len(np.intersect1d(found, other, assume_unique=True)) for other in kept)
        if 8 * max(shared, default=0) < 7 * n:
            kept.append(found)
        if len(kept) == _MOST_STARTS:
            break
    return [_tree_on(graph, found, root) for found in kept]


def log_spanning_trees(graph: SparseGraph, vertices: np.ndarray) -> float:
    """The log of a set's number of spanning trees, which is a lower bound on the log count.

    It is rounded, so that sets which tie do so on every machine.
    """
    from scipy.sparse.csgraph import laplacian
    from scipy.sparse.linalg import splu

    reduced = laplacian(graph.induced_adjacency(vertices)).tocsc()[1:, 1:]
    factors = splu(reduced, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    return round(float(np.log(np.abs(factors.U.diagonal())).sum()), 6)


def _tree_on(graph: SparseGraph, vertices: np.ndarray, root: int | None) -> FirstTree:
    from scipy.sparse.csgraph import breadth_first_order

    top = 0 if root is None else np.searchsorted(vertices, root)
    order, above = breadth_first_order(graph.induced_adjacency(vertices), top)
    parents = np.append(-1, np.argsort(order)[above[order[1:]]]).astype(np.int32)
    return FirstTree(parents, vertices[order], np.zeros(len(order), np.int32))


def _prizes(graph: SparseGraph) -> tuple[np.ndarray, np.ndarray]:
    """Two prizes, both 0 along a path: by a vertex's degree, and by the vertices within two steps.

    The first fits the spanning trees of a lattice or a clique. The second also sees the leaves of a
    hub, and tells a ladder from a tree of the same degree.
    """
    adjacency, degrees = graph.adjacency(), graph.degrees
    if degrees @ degrees <= _MOST_PATHS:
        ball = np.diff((adjacency @ adjacency + adjacency).indptr)
    else:
        ball = 1 + adjacency @ degrees
    logs = np.log2(np.maximum(1, [degrees - 1, ball / 5]))
    by_degree, by_ball = np.rint(WHOLE * logs).astype(np.int64)
    return by_degree, by_ball


@host_compiled
def _cheapest_paths(
    offsets: np.ndarray, heads: np.ndarray, tolls: np.ndarray, path: np.ndarray, reach: int
) -> tuple[np.ndarray, np.ndarray]:
    """A path, and then the vertices cheapest to reach from it, with the place of each's parent."""
    vertices, parents = np.empty(reach, np.int64), np.empty(reach, np.int64)
    is_seen, count = np.zeros(len(tolls), np.bool_), 0
    heap = [(place - len(path), path[place], place - 1) for place in range(len(path))]
    for vertex in path:
        is_seen[vertex] = True
    while heap and count < reach:
        cost, vertices[count], parents[count] = heapq.heappop(heap)
        for arc in range(offsets[vertices[count]], offsets[vertices[count] + 1]):
            head = np.int64(heads[arc])
            if not is_seen[head]:  # tolls are on vertices, so the first way to one is its cheapest
                is_seen[head] = True
                heapq.heappush(heap, (max(cost, 0) + tolls[head], head, count))
        count += 1
    return vertices[:count], parents[:count]


@host_compiled
def _richest_subtree(parents: np.ndarray, prizes: np.ndarray, n: int) -> np.ndarray:
    """The n vertices of the highest total prize that are joined to the top of a tree.

    In depth-first order, one either takes a vertex and goes on, or skips its whole branch.
    """
    count = len(parents)
    sizes, order, next_place = np.ones(count, np.int64), np.zeros(count, np.int64), parents * 0 + 1
    for vertex in range(count - 1, 0, -1):
        sizes[parents[vertex]] += sizes[vertex]
    for vertex in range(1, count):
        place = next_place[parents[vertex]]
        order[place], next_place[vertex] = vertex, place + 1
        next_place[parents[vertex]] += sizes[vertex]
    best = np.zeros((count + 1, n + 1), np.int32)  # by place, and by the vertices still to take
    for left in range(1, n + 1):
        best[count, left] = -4 * _FORCED
    for place in range(count - 1, -1, -1):
        prize, row = np.int32(prizes[order[place]]), best[place]
        taking, skipping = best[place + 1], best[place + sizes[order[place]]]
        for left in range(n):
            row[left + 1] = max(np.int32(taking[left] + prize), skipping[left + 1])
    taken, place, left = np.empty(n, np.int64), 0, n
    while left:
        if best[place, left] == best[place + 1, left - 1] + prizes[order[place]]:
            taken[left - 1], place, left = order[place], place + 1, left - 1
        else:
            place += sizes[order[place]]
    return taken
