"""Spanning trees by Kirchhoff's theorem. A tree weighs the product of its edges' weights."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from gpusubtree.counting.elimination import balanced, eliminate, plan_elimination
from gpusubtree.errors import InputError, TooLargeError
from gpusubtree.exact.matrices import (
    both_ways,
    edge_weights,
    forest_weight,
    fraction,
    laplacian,
    small_order,
)
from gpusubtree.graphs import SparseGraph
from gpusubtree.graphs.subgraphs import ByEdge
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.samplers.capacity import require_finite

_MOST_FACTORISED_EDGES = 2**22
# SuperLU is faster, but it subtracts, and so loses as many digits as the weights span.
_NARROW = 1e-3


def spanning_trees(graph: Any, weights: Mapping[Any, Any] | None = None) -> int | Fraction:
    """Count the spanning trees, or add up their weights, by the matrix-tree theorem.

    Parameters
    ----------
    graph
        With up to 3000 vertices.
    weights
        A mapping from each edge, as a pair of labels, to a number. By default, the graph's.

    Returns
    -------
    int or Fraction
        An int, unless a weight makes it a fraction.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 2.

    Examples
    --------
    >>> gs.exact.spanning_trees("complete:5")
    125
    """
    ambient = as_graph(graph)
    others = range(1, small_order(ambient))
    total = forest_weight(both_ways(edge_weights(ambient, weights)), others)
    return total.numerator if total.denominator == 1 else total


def log_spanning_trees(graph: Any) -> float:
    """Give the logarithm of `spanning_trees`, in floating point, for large sparse graphs.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.

    Returns
    -------
    float
        The natural logarithm.

    References
    ----------
    Kirchhoff (1847).

    Examples
    --------
    >>> print(f"{gs.exact.log_spanning_trees('torus:50') / 2500:.3f}")
    1.166
    """
    from scipy.sparse import coo_matrix, csgraph, linalg

    ambient = as_graph(graph)
    order = require_finite(ambient, "log_spanning_trees")
    if (ambient.n_edges or 0) > _MOST_FACTORISED_EDGES:
        raise TooLargeError(f"The limit is {_MOST_FACTORISED_EDGES:,} edges. Use a smaller graph.")
    edges, own = ambient.edge_table(), ambient.edge_weights()
    weights = np.ones(len(edges)) if own is None else own
    scale = weights.max(initial=1e-300)
    half = coo_matrix((weights / scale, edges[:, :2].T), (order, order)).tocsc()
    if isinstance(ambient, SparseGraph) and ambient.components.any():
        return -np.inf
    if order == 1:
        return 0.0
    if weights.min() < _NARROW * scale:
        assert isinstance(ambient, SparseGraph)
        assert ambient.weights is not None
        rates, power = balanced(ambient.weights)
        pivots = eliminate(plan_elimination(ambient, 0), ambient, rates).pivots
        return math.fsum(np.log(pivots)) + (order - 1) * power * math.log(2)
    reduced = csgraph.laplacian(half + half.T).tocsc()[1:, 1:]
    factors = linalg.splu(reduced, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    return float(np.log(np.abs(factors.U.diagonal())).sum() + (order - 1) * np.log(scale))


def edge_probabilities(
    graph: Any, weights: Mapping[Any, Any] | None = None
) -> dict[tuple[Any, ...], Fraction]:
    """Give each edge's probability to be in a random spanning tree: weight times resistance.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.
    weights
        A mapping from each edge, as a pair of labels, to a number. By default, the graph's.

    Returns
    -------
    dict of tuple to Fraction
        By a pair of labels in either order, followed on a multigraph by the edge's copy.

    References
    ----------
    Kirchhoff (1847).

    Examples
    --------
    >>> gs.exact.edge_probabilities("cycle:3")[0, 1]
    Fraction(2, 3)
    """
    ambient = as_graph(graph)
    order = small_order(ambient)
    by_edge = edge_weights(ambient, weights)
    try:
        green = laplacian(both_ways(by_edge), range(1, order)).inv()
    except ZeroDivisionError:
        raise InputError(
            f"{ambient.name} is not connected, so it has no spanning tree. "
            "Use its largest component."
        ) from None

    def potential(a: int, b: int) -> Fraction:
        return fraction(green[a - 1, b - 1]) if a and b else Fraction(0)

    labels = ambient.labels(np.arange(order))
    return ByEdge(
        {
            (labels[a], labels[b], copy)[: 2 + ambient.is_multigraph]: weight
            * (potential(a, a) + potential(b, b) - 2 * potential(a, b))
            for (a, b, copy), weight in by_edge.items()
        }
    )
