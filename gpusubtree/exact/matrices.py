"""Exact linear algebra on weighted arcs, by FLINT."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Rational
from typing import Any

from flint import fmpq, fmpq_mat

from gpusubtree.counting.determinants import LARGEST_MATRIX
from gpusubtree.errors import InputError, TooLargeError, real_number
from gpusubtree.exact.subtree import Edge, edge
from gpusubtree.graphs import Graph
from gpusubtree.samplers.capacity import require_finite

Arcs = Iterable[tuple[int, int, Fraction]]
"""The tail, the head and the weight of each."""


def exactly(name: str, value: Any, **bounds: float) -> Fraction:
    """A float stands for the very number that it holds."""
    if not isinstance(value, Rational) or isinstance(value, bool):
        return Fraction(real_number(name, value, **bounds))
    number = Fraction(int(value.numerator), int(value.denominator))
    if number:  # checked as a float that is sure to exist, and to have its sign
        size = min(max(abs(number), Fraction(1, 10**300)), Fraction(10**300))
        value = float(size if number > 0 else -size)
    real_number(name, value, **bounds)
    return number


def fraction(number: Any) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def rational(number: Fraction | int) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def small_order(graph: Graph) -> int:
    order = require_finite(graph, "An exact determinant")
    if order > LARGEST_MATRIX:
        raise TooLargeError(
            f"{graph.name} has {order:,} vertices, and exact determinants stop at "
            f"{LARGEST_MATRIX:,}. Use a smaller graph, or gs.exact.log_spanning_trees."
        )
    return order


def edge_weights(graph: Graph, weights: Mapping[Any, Any] | None = None) -> dict[Edge, Fraction]:
    """The edges' weights: those given, by (label, label) or (label, label, copy); else the graph's
    own; else 1.
    """
    edges: list[Edge] = [(a, b, copy) for a, b, copy in graph.edge_table().tolist()]
    if weights is None:
        own = graph.edge_weights()
        values = [1] * len(edges) if own is None else own.tolist()
        return dict(zip(edges, map(Fraction, values), strict=True))
    if not isinstance(weights, Mapping):
        raise InputError(
            "weights must map edges to numbers. To use an attribute, pass "
            "gs.graph(..., weights=NAME) as the graph."
        )
    found = {}
    for key, weight in weights.items():
        if not (isinstance(key, Collection) and len(key) > 1):
            raise InputError(f"weights has {key!r}, which is no edge. Give pairs of labels.")
        tail, head, *copy = key
        a, b = graph.vertex(tail), graph.vertex(head)
        for each in copy or range(max(1, graph.multiplicity(a, b))):
            found[edge(a, b, each)] = exactly(f"The weight of {(tail, head)!r}", weight, above=0)
    if found.keys() != set(edges):
        raise InputError(f"weights must have every edge of {graph.name}, and nothing else.")
    return found


def both_ways(weights: Mapping[Edge, Fraction]) -> list[tuple[int, int, Fraction]]:
    return [arc for (a, b, _), w in weights.items() for arc in ((a, b, w), (b, a, w))]


def laplacian(arcs: Arcs, vertices: Sequence[int]) -> fmpq_mat:
    """The Laplacian's rows and columns for some vertices.

    Arcs to others still count on the diagonal.

    The determinant is the weight of the forests that lead these vertices to the others.
    """
    index = {vertex: row for row, vertex in enumerate(vertices)}
    matrix = fmpq_mat(len(index), len(index))
    for tail, head, weight in arcs:
        if tail in index:
            matrix[index[tail], index[tail]] += rational(weight)
            if head in index:
                matrix[index[tail], index[head]] -= rational(weight)
    return matrix


def forest_weight(arcs: Arcs, vertices: Sequence[int]) -> Fraction:
    return fraction(laplacian(arcs, vertices).det())


def stationary(arcs: Arcs, states: Sequence[int]) -> list[Fraction]:
    """The invariant law of an irreducible chain, from its probabilities or its rates."""
    equations = laplacian(arcs, states).transpose()
    for column in range(len(states)):
        equations[0, column] = 1
    first = fmpq_mat(len(states), 1, [1] + [0] * (len(states) - 1))
    return [*map(fraction, equations.solve(first).entries())]
