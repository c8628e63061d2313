"""One step of each kernel, as the moves from a state with their probabilities. The rest stays put.

Moves that lose the root, or leave the window of sizes, are refused by the caller.
"""

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction

from gpusubtree.exact.matrices import fraction, laplacian
from gpusubtree.exact.subtree import Edge, Subtree, edge
from gpusubtree.graphs import Graph

Moves = Iterator[tuple[Fraction, Subtree]]
Rule = Callable[[Graph, Subtree, int | None], Moves]


def _degree(graph: Graph, vertex: int) -> int:
    return len(graph.arcs(vertex))


def _arcs_out_of(graph: Graph, tails: frozenset[int] | range) -> list[tuple[int, int, Edge]]:
    return [(a, b, edge(a, b, copy)) for a in tails for b, copy in graph.arcs(a)]


def _all_arcs(graph: Graph) -> list[tuple[int, int, Edge]]:
    return _arcs_out_of(graph, range(graph.n_vertices or 0))


def _tree_arcs(graph: Graph, tree: Subtree) -> Iterator[tuple[Fraction, int, int, Edge]]:
    for tail, head, link in _arcs_out_of(graph, tree.vertices):
        yield Fraction(1, tree.size * _degree(graph, tail)), tail, head, link


def _cuts(
    graph: Graph, tree: Subtree, new: Edge, probability: Fraction, *, by_degree: bool
) -> Moves:
    """Add an edge between two vertices of the tree, and cut one of its cycle."""
    if new in tree.edges:
        return
    cycle = [new, *tree.path(*new[:2])]
    weights = [
        sum(Fraction(1, _degree(graph, end)) for end in old[:2]) if by_degree else 1
        for old in cycle
    ]
    for old, weight in zip(cycle, weights, strict=True):
        yield probability * weight / sum(weights), tree.swapped(new, old)


def exchange(graph: Graph, tree: Subtree, root: int | None) -> Moves:
    edges = {link for _, _, link in _all_arcs(graph)}
    for new, old in itertools.product(edges - tree.edges, tree.edges):
        kept = tree.swapped(new, old).edges
        result = Subtree(frozenset(end for link in kept for end in link[:2]), kept)
        if result.size == tree.size == len(result.ways_up(new[0])) + 1:
            yield Fraction(1, len(edges) ** 2), result


def leaf(graph: Graph, tree: Subtree, root: int | None) -> Moves:
    arcs, leaves = [*_tree_arcs(graph, tree)], tree.leaves()
    for (p, tail, head, new), (q, _, end, old) in itertools.product(arcs, arcs):
        if head not in tree.vertices and old in tree.edges and end in leaves and end != tail:
            yield p * q, tree.without(end).plus(new)


def cycle_break(graph: Graph, tree: Subtree, root: int | None) -> Moves:
    yield from leaf(graph, tree, root)
    for probability, _, head, new in _tree_arcs(graph, tree):
        if head in tree.vertices:
            yield from _cuts(graph, tree, new, probability, by_degree=True)


def by_degree(graph: Graph, tree: Subtree, root: int | None) -> Moves:
    rehung = []
    for loose in tree.leaves(root):
        rest = tree.without(loose)
        arcs = _arcs_out_of(graph, rest.vertices)
        probability = Fraction(1, tree.size * len(arcs))
        rehung += [
            (probability, rest.plus(new)) for _, head, new in arcs if head not in rest.vertices
        ]
    for probability, between in [*rehung, (Fraction(1) - sum(p for p, _ in rehung), tree)]:
        arcs = _arcs_out_of(graph, between.vertices)
        for _, head, new in arcs:
            if head in between.vertices and new not in between.edges:
                yield from _cuts(graph, between, new, probability / len(arcs), by_degree=False)
            else:
                yield probability / len(arcs), between


def walk(graph: Graph, tree: Subtree, root: int | None) -> Moves:
    """The moves of Botet and Jullien's chain, as modified to be uniform."""
    for loose in tree.leaves(root):
        rest = tree.without(loose)
        arcs = _all_arcs(graph)
        outside = [v for v in range(graph.n_vertices or 0) if v not in rest.vertices]
        green = laplacian(((a, b, Fraction(1)) for a, b, _ in arcs), outside).inv()
        for last, head, new in arcs:
            if head in rest.vertices and last not in rest.vertices:
                probability = fraction(green[outside.index(loose), outside.index(last)])
                yield probability / tree.size, rest.plus(new)


def leaf_weighted(graph: Graph, tree: Subtree, root: int | None) -> Moves:
    for probability, result in walk(graph, tree, root):
        yield probability * tree.size / len(tree.leaves(root)), result


def variable_size(
    kernel: str, graph: Graph, tree: Subtree, root: int | None, add: Fraction, remove: Fraction
) -> Moves:
    """The kernels `edge` (D), `local` (E, with a Metropolis test) and `local-simple`."""

    def ease(parent: int, child: int, size: int) -> Fraction:
        if kernel != "local" or size == 2:
            return Fraction(1)
        return Fraction(_degree(graph, parent) + _degree(graph, child), 2 * _degree(graph, child))

    everywhere = [(Fraction(1, 2 * (graph.n_edges or 1)), *arc) for arc in _all_arcs(graph)]
    for probability, tail, head, link in (
        everywhere if kernel == "edge" else _tree_arcs(graph, tree)
    ):
        if tail in tree.vertices and head in tree.vertices:
            yield from _cuts(graph, tree, link, probability * add, by_degree=kernel != "edge")
        elif tail in tree.vertices or head in tree.vertices:
            yield (
                probability * add * min(Fraction(1), ease(tail, head, tree.size + 1)),
                tree.plus(link),
            )
        if link in tree.edges:
            leaves = tree.leaves(root if kernel == "edge" else None)
            for parent, child in [(tail, head), (head, tail)][: 2 - (kernel == "local-simple")]:
                if child in leaves:
                    kept = min(Fraction(1), 1 / ease(parent, child, tree.size))
                    yield probability * remove * kept, tree.without(child)
                    break
