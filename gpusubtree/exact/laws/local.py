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
    """The law of `~gpusubtree.models.Outgoing`: each other vertex points along a uniform edge.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    root, q
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.3.

    Examples
    --------
    >>> gs.exact.laws.outgoing("z2", [])
    Fraction(81, 256)
    """
    ambient, t, r = rooted(graph, tree, root)
    points = exactly("q", q, above=0, most=1)
    if lacks(t, r):
        return NEVER
    beside = Counter(b for a in t.vertices for b, _ in ambient.arcs(a) if b not in t.vertices)
    inward = math.prod(points / len(ambient.arcs(vertex)) for vertex in t.vertices - {r})
    away = math.prod(1 - points * edges / len(ambient.arcs(v)) for v, edges in beside.items())
    return Fraction(inward * away)


def percolation(graph: Any, tree: Any, w: Any, root: Any = None) -> Fraction:
    """The probability that the root's component is a tree, once each edge is cut independently.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    w
        The probability of each cut.
    root
        By default, the first vertex or the origin.

    Returns
    -------
    Fraction
        The component need not be a tree, so these may sum to less than 1.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.exact.laws.percolation("z2", [((0, 0), (0, 1))], w=0.5)
    Fraction(1, 128)
    """
    ambient, t, r = rooted(graph, tree, root)
    cut = exactly("w", w, least=0, most=1)
    return NEVER if lacks(t, r) else cut ** len(t.touching(ambient)) * (1 - cut) ** len(t.edges)


def edge_removal(graph: Any, tree: Any, cuts: int, root: Any = None) -> Fraction:
    """The probability that the root's component is a tree, once uniform edges of the graph are cut.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    cuts
        How many distinct edges are cut.
    root
        By default, the first vertex.

    Returns
    -------
    Fraction
        The component need not be a tree, so these may sum to less than 1.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.exact.laws.edge_removal("cycle:4", [(0, 1)], cuts=2)
    Fraction(1, 6)
    """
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
    """The law of `~gpusubtree.models.Kruskal`, with independent weights.

    Among the edges that could still spoil the tree, the lightest must each time be one of its own.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    n, root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.8.2.

    Examples
    --------
    >>> gs.exact.laws.kruskal("z2", [((0, 0), (0, 1))], n=2)
    Fraction(1, 7)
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
