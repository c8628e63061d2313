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
    """The law of `~gpusubtree.models.TreeSubtree`: uniform among a source tree's subtrees.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability, among those of its size.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.5.1.

    Examples
    --------
    >>> gs.exact.laws.tree_subtree("cycle:4", [(0, 1)])
    Fraction(1, 4)
    """
    ambient, t, r = maybe_rooted(graph, tree, root)

    def law(source: Subtree) -> Fraction:
        as_graph = SparseGraph(range(source.size), np.array([link[:2] for link in source.edges]))
        return Fraction(1, subtree_counts(as_graph, r, range(t.size, t.size + 1), Limits())[0])

    return _averaged(ambient, t, r, law)


def leaf_evaporation(graph: Any, tree: Any, root: Any = None) -> Fraction:
    """The law of `~gpusubtree.models.LeafEvaporation`: uniform leaves go, one at a time.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability, among those of its size.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.exact.laws.leaf_evaporation("path:4", [(1, 2)])
    Fraction(1, 2)
    """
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
    """The law of `~gpusubtree.models.SmallestLeaf`: the leaf on the lightest edge goes, repeatedly.

    The heaviest edge outlasts all but its path to the root. So backwards in time the tree grows by
    the path to a uniform edge outside it, as far as its size allows. With no root, it starts from a
    uniform end of a uniform edge.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability, among those of its size.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.exact.laws.smallest_leaf("path:4", [(1, 2)], root=1)
    Fraction(2, 3)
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
    """The law of `~gpusubtree.models.Threshold`: leaves go for as long as one weighs w or less.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    w, root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.exact.laws.threshold("path:3", [(0, 1)], w=0.5)
    Fraction(1, 4)
    """
    ambient, t, r = rooted(graph, tree, root)
    light = exactly("w", w, least=0, most=1)
    stays = (1 - light) ** len(t.leaves(r))
    return _averaged(ambient, t, r, lambda source: stays * light ** (source.size - t.size))


def election(graph: Any, tree: Any) -> Fraction:
    """The law of `~gpusubtree.models.Election`, where each vertex has a weight of 1 to begin with.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.

    Returns
    -------
    Fraction
        The tree's probability, among those of its size.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.exact.laws.election("path:4", [(1, 2)])
    Fraction(1, 3)
    """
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
    """The law of `~gpusubtree.models.Cutting`: the root's part after some uniform cuts.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    cuts, root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.exact.laws.cutting("path:4", [(0, 1)], cuts=1)
    Fraction(1, 3)
    """
    ambient, t, r = rooted(graph, tree, root)
    edges = require_connected(ambient, "cutting") - 1
    cuts = whole_number("cuts", cuts, 0, edges)

    def law(source: Subtree) -> Fraction:
        boundary = sum(not t.vertices.isdisjoint(link[:2]) for link in source.edges - t.edges)
        return cut_out(edges, len(t.edges), boundary, cuts)

    return _averaged(ambient, t, r, law)
