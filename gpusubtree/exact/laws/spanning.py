"""Laws that are ratios of determinants."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq_mat

from gpusubtree.errors import whole_number
from gpusubtree.exact.laws.arguments import NEVER, lacks, rooted
from gpusubtree.exact.matrices import (
    Arcs,
    both_ways,
    edge_weights,
    exactly,
    forest_weight,
    fraction,
    rational,
    small_order,
    stationary,
)
from gpusubtree.exact.subtree import Subtree
from gpusubtree.graphs import Graph
from gpusubtree.models.transitions import arc_rates, listed_transitions
from gpusubtree.samplers.capacity import require_connected


def spanning(graph: Any, tree: Any, weights: Mapping[Any, Any] | None = None) -> Fraction:
    """The law of `~gpusubtree.models.Spanning`: in proportion to the product of the edges' weights.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    weights
        A mapping from each edge, as a pair of labels, to a number. By default, the graph's.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 2.

    Examples
    --------
    >>> gs.exact.laws.spanning("cycle:3", [(0, 1), (1, 2)])
    Fraction(1, 3)
    """
    ambient, t, _ = rooted(graph, tree, None)
    require_connected(ambient, "spanning")
    order, by_edge = small_order(ambient), edge_weights(ambient, weights)
    if t.size < order:
        return NEVER
    return math.prod(by_edge[e] for e in t.edges) / forest_weight(
        both_ways(by_edge), range(1, order)
    )


def wilson(graph: Any, tree: Any, transitions: Any, root: Any = None) -> Fraction:
    """The law of Wilson's algorithm and cycle popping: the product of M(child, parent), normalised.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    transitions
        M, as a mapping from pairs of labels, or a matrix in the order of the vertices.
    root
        By default, the first vertex.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 2.2.

    Examples
    --------
    >>> forward = [[0, 2, 1], [1, 0, 2], [2, 1, 0]]
    >>> gs.exact.laws.wilson("cycle:3", [(0, 1), (1, 2)], forward, root=0)
    Fraction(1, 7)
    """
    ambient, t, r = rooted(graph, tree, root)
    return _towards_root(ambient, t, r, _probabilities(ambient, transitions))


def aldous_broder(graph: Any, tree: Any, transitions: Any, root: Any = None) -> Fraction:
    """The law of the first entrances of a walk from the root: `wilson`, for its time reversal.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    transitions, root
        As for `wilson`.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 2.1.

    Examples
    --------
    >>> forward = [[0, 2, 1], [1, 0, 2], [2, 1, 0]]
    >>> gs.exact.laws.aldous_broder("cycle:3", [(0, 1), (1, 2)], forward, root=0)
    Fraction(4, 7)
    """
    ambient, t, r = rooted(graph, tree, root)
    probabilities = _probabilities(ambient, transitions)
    invariant = stationary(_listed(probabilities), range(small_order(ambient)))
    return _towards_root(
        ambient, t, r, {(b, a): invariant[a] * m for (a, b), m in probabilities.items()}
    )


def _probabilities(graph: Graph, transitions: Any) -> dict[tuple[int, int], Fraction]:
    small_order(graph)
    require_connected(graph, "A spanning tree")
    rates = arc_rates(graph, listed_transitions(transitions))
    return {arc: exactly("A transition", rate) for arc, rate in rates.items()}


def _listed(weights: Mapping[tuple[int, int], Fraction]) -> Arcs:
    return [(*arc, weight) for arc, weight in weights.items()]


def _towards_root(
    graph: Graph, tree: Subtree, root: int, weights: dict[tuple[int, int], Fraction]
) -> Fraction:
    if tree.size != graph.n_vertices:
        return NEVER
    ways = tree.ways_up(root)
    own = (weights[v, parent] / graph.multiplicity(v, parent) for v, (parent, _) in ways.items())
    return math.prod(own) / forest_weight(_listed(weights), [*ways])


def _unit_arcs(graph: Graph, vertices: list[int]) -> list[tuple[int, int, Fraction]]:
    """The arcs of the subgraph that some vertices induce, each of weight 1."""
    inside = set(vertices)
    return [(a, b, Fraction(1)) for a in vertices for b, _ in graph.arcs(a) if b in inside]


def one_cut(graph: Any, tree: Any, root: Any = None) -> Fraction:
    """The law of the root's part of a uniform spanning tree that loses a uniform edge.

    It is `cutting` with one cut, by determinants.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    root
        By default, the first vertex.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.5.2.

    Examples
    --------
    >>> gs.exact.laws.one_cut("cycle:4", [(0, 1)])
    Fraction(1, 6)
    """
    ambient, t, r = rooted(graph, tree, root)
    require_connected(ambient, "one_cut")
    everywhere = [*range(small_order(ambient))]
    rest = [vertex for vertex in everywhere if vertex not in t.vertices]
    if lacks(t, r) or not rest:
        return NEVER
    leaving = sum(not t.vertices.issuperset(link[:2]) for link in t.touching(ambient))
    trees = forest_weight(_unit_arcs(ambient, everywhere), everywhere[1:])
    return (
        leaving * forest_weight(_unit_arcs(ambient, rest), rest[1:]) / trees / (len(everywhere) - 1)
    )


def forest(
    graph: Any, tree: Any, root: Any = None, kill: Any = None, trees: int | None = None
) -> Fraction:
    """The law of `~gpusubtree.models.Forest`: the root's tree in a random spanning forest.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    root, kill, trees
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.4.

    Examples
    --------
    >>> gs.exact.laws.forest("path:2", [(0, 1)], kill=0.5)
    Fraction(2, 3)
    """
    ambient, t, r = rooted(graph, tree, root)
    extra = small_order(ambient)  # the vertex that the paper adds
    exits = [Fraction(1)] * extra
    if kill is not None:
        require_connected(ambient, "The killed-walk forest")
        p = exactly("kill", kill, above=0, below=1)
        exits = [p / (1 - p) * len(ambient.arcs(vertex)) for vertex in range(extra)]
    if lacks(t, r):
        return NEVER
    everywhere, rest = [*range(extra)], [v for v in range(extra) if v not in t.vertices]

    def weights(y: int) -> list[Fraction]:
        """The weight of the forests with this tree, and of all, with a factor y for each other
        tree.
        """
        out = [(vertex, extra, y * exits[vertex]) for vertex in everywhere]
        back = [(extra, vertex, Fraction(1)) for vertex in everywhere]
        others = [vertex for vertex in range(extra + 1) if vertex != r]
        return [
            t.size * forest_weight(_unit_arcs(ambient, rest) + out, rest),
            forest_weight(_unit_arcs(ambient, everywhere) + out + back, others),
        ]

    if trees is None:
        part, whole = weights(1)
    else:  # interpolate, for one coefficient in y
        powers = fmpq_mat([[y**k for k in everywhere] for y in everywhere])
        values = fmpq_mat([[*map(rational, weights(y))] for y in everywhere])
        coefficients = powers.solve(values).tolist()
        part, whole = map(fraction, coefficients[whole_number("trees", trees, 1, extra) - 1])
    return part / whole if part else NEVER
