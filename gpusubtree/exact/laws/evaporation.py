"""Laws of subtrees of a tree. On any other graph, they average over its spanning trees."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from gpusubtree.counting.limits import Limits
from gpusubtree.counting.polynomial import subtree_counts
from gpusubtree.errors import whole_number
from gpusubtree.exact.laws.arguments import NEVER, few, lacks, maybe_rooted, rooted
from gpusubtree.exact.laws.local import cut_out
from gpusubtree.exact.matrices import exactly
from gpusubtree.exact.subtree import Subtree, all_subtrees
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.samplers.capacity import require_connected


@lru_cache(maxsize=2)
def _spanning_trees(graph: Graph) -> list[Subtree]:
    order = require_connected(graph, "This law")
    if graph.n_edges == order - 1:
        return [
            Subtree(frozenset(range(order)), frozenset(map(tuple, graph.edge_table().tolist())))
        ]
    return few(all_subtrees(graph, order, 0))


def _averaged(
    graph: Graph, tree: Subtree, root: int | None, law: Callable[[Subtree], Fraction]
) -> Fraction:
    sources = _spanning_trees(graph)
    holding = (
        [] if lacks(tree, root) else [source for source in sources if tree.edges <= source.edges]
    )
    return sum(map(law, holding), NEVER) / len(sources)


def tree_subtree(graph: Any, tree: Any, root: Any = None) -> Fraction:
    """Uniform among the source tree's subtrees of its size."""
    ambient, t, r = maybe_rooted(graph, tree, root)

    def law(source: Subtree) -> Fraction:
        as_graph = SparseGraph(range(source.size), np.array([link[:2] for link in source.edges]))
        return Fraction(1, subtree_counts(as_graph, r, range(t.size, t.size + 1), Limits())[0])

    return _averaged(ambient, t, r, law)


def leaf_evaporation(graph: Any, tree: Any, root: Any = None) -> Fraction:
    """Uniform leaves go, one at a time, until its size is reached."""
    ambient, t, r = maybe_rooted(graph, tree, root)

    def law(source: Subtree) -> Fraction:
        probabilities = {source: Fraction(1)}
        for _ in range(source.size - t.size):
            smaller: dict[Subtree, Fraction] = defaultdict(Fraction)
            for left in few(probabilities):
                leaves = left.leaves(r)
                for leaf in set(leaves) - t.vertices:
                    smaller[left.without(leaf)] += probabilities[left] / len(leaves)
            probabilities = smaller
        return probabilities.get(t, NEVER)

    return _averaged(ambient, t, r, law)


def smallest_leaf(graph: Any, tree: Any, root: Any = None) -> Fraction:
    """The leaf on the lightest edge goes, again and again, until its size is reached.

    The heaviest edge outlasts all but its path to the root. So backwards in time the tree grows by
    the path to a uniform edge outside it, as far as its size allows. With no root, it starts from
    a uniform end of a uniform edge.
    """
    ambient, t, r = maybe_rooted(graph, tree, root)

    def from_last(source: Subtree, last: int, start: frozenset[int]) -> Fraction:
        ways = source.ways_up(last)
        by_size: dict[int, dict[frozenset[int], Fraction]] = defaultdict(
            lambda: defaultdict(Fraction)
        )
        by_size[len(start)][start] = Fraction(1)
        for size in range(len(start), t.size):
            for kept in few(by_size[size]):
                for end in source.vertices - kept:
                    path = [end]
                    while ways[path[-1]][0] not in kept:
                        path.append(ways[path[-1]][0])
                    grown = kept.union(path[::-1][: t.size - size])
                    if grown <= t.vertices:
                        by_size[len(grown)][grown] += by_size[size][kept] / (source.size - size)
        return by_size[t.size][t.vertices]

    def law(source: Subtree) -> Fraction:
        if r is not None or source.size == 1:
            return from_last(source, r or 0, frozenset([r or 0]))
        if t.size == 1:
            return Fraction(
                sum(min(t.vertices) in e[:2] for e in source.edges), 2 * len(source.edges)
            )
        starts = (from_last(source, a, frozenset([a, b])) for a, b, _ in t.edges)
        return sum(starts, NEVER) / len(source.edges)

    return _averaged(ambient, t, r, law)


def threshold(graph: Any, tree: Any, w: Any, root: Any = None) -> Fraction:
    """Edges have uniform weights, and leaves go for as long as one weighs w or less."""
    ambient, t, r = rooted(graph, tree, root)
    light = exactly("w", w, least=0, most=1)
    stays = (1 - light) ** len(t.leaves(r))
    return _averaged(ambient, t, r, lambda source: stays * light ** (source.size - t.size))


def election(graph: Any, tree: Any) -> Fraction:
    """A leaf evaporates at the rate of the weight that it has gathered, its own 1 included."""
    ambient, t, _ = maybe_rooted(graph, tree, None)

    def law(source: Subtree) -> Fraction:
        if t.size == 1:
            return Fraction(1, source.size)
        gathered, leaves = Counter(source.vertices), t.leaves()
        for child, (parent, _) in reversed(source.ways_up(min(t.vertices)).items()):
            gathered[parent] += 0 if child in t.vertices else gathered[child]
        orders = len(leaves) * math.comb(len(leaves) + source.size - t.size, len(leaves))
        return Fraction(sum(gathered[leaf] for leaf in leaves), orders)

    return _averaged(ambient, t, None, law)


def cutting(graph: Any, tree: Any, cuts: int, root: Any = None) -> Fraction:
    """The root's part, once `cuts` uniform edges of the source tree are cut."""
    ambient, t, r = rooted(graph, tree, root)
    edges = require_connected(ambient, "cutting") - 1
    cuts = whole_number("cuts", cuts, 0, edges)

    def law(source: Subtree) -> Fraction:
        boundary = sum(not t.vertices.isdisjoint(link[:2]) for link in source.edges - t.edges)
        return cut_out(edges, len(t.edges), boundary, cuts)

    return _averaged(ambient, t, r, law)
