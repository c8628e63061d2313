"""Laws that depend only on the tree and what touches it, and so hold on infinite graphs too."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from typing import Any

from gpusubtree.errors import whole_number
from gpusubtree.exact.laws.arguments import NEVER, few, lacks, rooted
from gpusubtree.exact.matrices import exactly
from gpusubtree.exact.subtree import Edge
from gpusubtree.samplers.capacity import require_finite


def outgoing(graph: Any, tree: Any, root: Any = None, q: Any = 1) -> Fraction:
    """Each vertex but the root points, with probability q, along a uniform edge."""
    ambient, t, r = rooted(graph, tree, root)
    points = exactly("q", q, above=0, most=1)
    if lacks(t, r):
        return NEVER
    beside = Counter(b for a in t.vertices for b, _ in ambient.arcs(a) if b not in t.vertices)
    inward = math.prod(points / len(ambient.arcs(vertex)) for vertex in t.vertices - {r})
    away = math.prod(1 - points * edges / len(ambient.arcs(v)) for v, edges in beside.items())
    return Fraction(inward * away)


def percolation(graph: Any, tree: Any, w: Any, root: Any = None) -> Fraction:
    """That the root's component is this tree, once each edge is cut with probability w."""
    ambient, t, r = rooted(graph, tree, root)
    cut = exactly("w", w, least=0, most=1)
    return NEVER if lacks(t, r) else cut ** len(t.touching(ambient)) * (1 - cut) ** len(t.edges)


def edge_removal(graph: Any, tree: Any, cuts: int, root: Any = None) -> Fraction:
    """That the root's component is this tree, once `cuts` uniform edges of the graph are cut."""
    ambient, t, r = rooted(graph, tree, root)
    require_finite(ambient, "edge_removal")
    edges = ambient.n_edges or 0
    cuts = whole_number("cuts", cuts, 0, edges)
    return NEVER if lacks(t, r) else cut_out(edges, len(t.edges), len(t.touching(ambient)), cuts)


def cut_out(edges: int, kept: int, boundary: int, cuts: int) -> Fraction:
    if cuts < boundary:
        return NEVER
    return Fraction(math.comb(edges - kept - boundary, cuts - boundary), math.comb(edges, cuts))


def kruskal(graph: Any, tree: Any, n: int, root: Any = None) -> Fraction:
    """The root's component in Kruskal's forest, when it first has n vertices or more.

    Among the edges that could still spoil the tree, the lightest must each time be one of its own.
    """
    ambient, t, r = rooted(graph, tree, root)
    n = whole_number("n", n, 1)
    if lacks(t, r) or t.size < n or n == 1:
        return Fraction(not lacks(t, r) and t.size == n)
    touching = t.touching(ambient)
    cycles = [frozenset(t.path(a, b)) for a, b, _ in touching if t.vertices.issuperset((a, b))]
    ways, beyond = t.ways_up(r), Counter(t.vertices)
    for child, (parent, _) in reversed(ways.items()):
        beyond[parent] += beyond[child]
    may_be_last = {link for child, (_, link) in ways.items() if t.size - beyond[child] < n}
    few(range(2 ** len(t.edges)))
    probabilities: dict[frozenset[Edge], Fraction] = {frozenset(): Fraction(1)}
    for left in range(len(t.edges), 0, -1):
        further: dict[frozenset[Edge], Fraction] = defaultdict(Fraction)
        for placed, probability in probabilities.items():
            rivals = left + len(touching) - sum(cycle <= placed for cycle in cycles)
            for link in (t.edges if left > 1 else may_be_last) - placed:
                further[placed | {link}] += probability / rivals
        probabilities = further
    return probabilities[t.edges]
