"""The law of one step of the paper's kernels A, B and C, straight from their corrected rules."""

import itertools
from collections import defaultdict

import networkx as nx

from tests.laws.graphs import edge


def one_step_law(kernel, ambient, tree, root=None):
    law = defaultdict(float)
    for probability, new, old in PROPOSALS[kernel](ambient, tree):
        law[_exchanged(tree, new, old, root)] += probability
    law[tree] += 1 - sum(law.values())
    return {state: probability for state, probability in law.items() if probability > 1e-12}


def _as_graph(edges):
    return nx.MultiGraph([(a, b, copy, {}) for a, b, copy in edges])


def _exchanged(tree, new, old, root):
    vertices, edges = tree
    result = _as_graph((edges | {new}) - {old})
    valid = (
        new not in edges and old in edges and nx.is_tree(result) and len(result) == len(vertices)
    )
    if valid and (root is None or root in result):
        return frozenset(result), (edges | {new}) - {old}
    return tree


def _tree_arcs(ambient, vertices):
    for tail in vertices:
        for head, copy in ambient.arcs(tail):
            yield 1 / (len(vertices) * len(ambient.arcs(tail))), tail, head, edge(tail, head, copy)


def _exchange(ambient, tree):
    edges = {edge(v, *arc) for v in ambient.vertices for arc in ambient.arcs(v)}
    return ((len(edges) ** -2, e, f) for e, f in itertools.product(edges, edges))


def _leaf(ambient, tree):
    vertices, edges = tree
    degree = _as_graph(edges).degree
    for (p, u, outside, new), (q, _, leaf, old) in itertools.product(
        _tree_arcs(ambient, vertices), repeat=2
    ):
        if outside not in vertices and old in edges and degree[leaf] == 1 and leaf != u:
            yield p * q, new, old


def _cycle_break(ambient, tree):
    yield from _leaf(ambient, tree)
    vertices, edges = tree
    for probability, _, head, new in _tree_arcs(ambient, vertices):
        if head in vertices and new not in edges:
            cycle = [edge(*e) for e in nx.find_cycle(_as_graph(edges | {new}))]
            weights = [1 / len(ambient.arcs(a)) + 1 / len(ambient.arcs(b)) for a, b, _ in cycle]
            for old, weight in zip(cycle, weights, strict=True):
                yield probability * weight / sum(weights), new, old


PROPOSALS = {"exchange": _exchange, "leaf": _leaf, "cycle-break": _cycle_break}
