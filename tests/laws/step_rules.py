"""The law of one step of the paper's kernels A, B and C, straight from their corrected rules."""

import itertools
from collections import defaultdict

import networkx as nx

from tests.laws.graphs import edge


def one_step_law(kernel, host, tree, root=None):
    law = defaultdict(float)
    for chance, new, old in PROPOSALS[kernel](host, tree):
        law[_exchanged(tree, new, old, root)] += chance
    law[tree] += 1 - sum(law.values())
    return {state: chance for state, chance in law.items() if chance > 1e-12}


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


def _tree_arcs(host, vertices):
    for tail in vertices:
        for head, copy in host.arcs(tail):
            yield 1 / (len(vertices) * len(host.arcs(tail))), tail, head, edge(tail, head, copy)


def _exchange(host, tree):
    edges = {edge(v, *arc) for v in host.vertices for arc in host.arcs(v)}
    return ((len(edges) ** -2, e, f) for e, f in itertools.product(edges, edges))


def _leaf(host, tree):
    vertices, edges = tree
    degree = _as_graph(edges).degree
    for (p, u, outside, new), (q, _, leaf, old) in itertools.product(
        _tree_arcs(host, vertices), repeat=2
    ):
        if outside not in vertices and old in edges and degree[leaf] == 1 and leaf != u:
            yield p * q, new, old


def _cycle_break(host, tree):
    yield from _leaf(host, tree)
    vertices, edges = tree
    for chance, _, head, new in _tree_arcs(host, vertices):
        if head in vertices and new not in edges:
            cycle = [edge(*e) for e in nx.find_cycle(_as_graph(edges | {new}))]
            weights = [1 / len(host.arcs(a)) + 1 / len(host.arcs(b)) for a, b, _ in cycle]
            for old, weight in zip(cycle, weights, strict=True):
                yield chance * weight / sum(weights), new, old


PROPOSALS = {"exchange": _exchange, "leaf": _leaf, "cycle-break": _cycle_break}
