"""The law of each model, by brute force from its definition. A law maps trees to chances."""

import itertools
import math
from collections import Counter, defaultdict

import networkx as nx
import numpy as np

from tests.laws.exact import subtrees
from tests.laws.hosts import edge


def normalised(weights):
    """From (tree, weight) pairs, which may repeat."""
    law = defaultdict(float)
    for tree, weight in weights:
        law[tree] += weight
    total = sum(law.values())
    return {tree: weight / total for tree, weight in law.items() if weight > 1e-13 * total}


def tree_of(edges, root):
    return frozenset([root, *(end for e in edges for end in e[:2])]), frozenset(edges)


def component(edges, root):
    reached, edges = {root}, list(edges)
    while new := [e for e in edges if (e[0] in reached) != (e[1] in reached)]:
        reached.update(end for e in new for end in e[:2])
    return tree_of([e for e in edges if e[0] in reached], root)


def leaves(tree, root=None):
    degrees = Counter(end for e in tree[1] for end in e[:2])
    return [v for v, degree in degrees.items() if degree == 1 and v != root]


def without(tree, leaf):
    return tree[0] - {leaf}, frozenset(e for e in tree[1] if leaf not in e[:2])


def parents(tree, root):
    graph = nx.Graph([e[:2] for e in tree[1]])
    graph.add_node(root)
    return dict(nx.bfs_predecessors(graph, root))


def conditioned(law, smallest, largest):
    return normalised((t, p) for t, p in law.items() if smallest <= len(t[0]) <= largest)


# Weights


def by_size(host, weight, root, sizes=None):
    sizes = sizes or range(1, len(host.vertices) + 1)
    return normalised((tree, weight(m)) for m in sizes for tree in subtrees(host, m, root))


def variable_size(host, kernel, p, r, root=None, window=None):
    def weight(m):
        rates = [np.broadcast_to(x, 99) if np.isscalar(x) else x for x in (p, r)]
        product = math.prod(rates[0][i - 2] / rates[1][i - 1] for i in range(first + 1, m + 1))
        factor = {"edge": 2 - (root is not None), "local": m * 2 ** (2 - m), "local-simple": m}
        return product * (factor[kernel] if m > 1 else 1)

    first, last = window or (1, len(host.vertices))
    return by_size(host, weight, root, range(first, last + 1))


def leaf_weighted(host, n, root):
    return normalised((tree, len(leaves(tree, root))) for tree in subtrees(host, n, root))


def given_degrees(host, counts, root):
    def fits(tree):
        children = Counter(parents(tree, root).values())
        return np.bincount([children[v] for v in tree[0]]).tolist() == counts

    return normalised((tree, fits(tree)) for tree in subtrees(host, sum(counts), root))


def spanning(host, weight=lambda e: 1):
    trees = subtrees(host, len(host.vertices), host.vertices[0])
    return normalised((tree, math.prod(map(weight, tree[1]))) for tree in trees)


def cycle_popping(host, root, rate):
    """Arrows, given that they make a tree."""
    trees = spanning(host)
    return normalised((t, math.prod(rate(*arc) for arc in parents(t, root).items())) for t in trees)


# Walks


def last_steps(host, inside, start, rate=lambda a, b: 1):
    """How a walk first leaves a set: (from, to, copy) with its chance."""
    inside = sorted(inside)
    generator = np.zeros((len(inside), len(inside)))
    for row, vertex in enumerate(inside):
        for head, _ in host.arcs(vertex):
            generator[row, row] += rate(vertex, head)
            if head in inside:
                generator[row, inside.index(head)] -= rate(vertex, head)
    time_spent = np.linalg.inv(generator)[inside.index(start)]
    return [
        ((vertex, head, copy), time * rate(vertex, head))
        for vertex, time in zip(inside, time_spent, strict=True)
        for head, copy in host.arcs(vertex)
        if head not in inside and time > 1e-13
    ]


def histories(n, root, next_arcs):
    """The law of the sequence of arcs by which a tree grows to n vertices."""
    law = {(): 1.0}
    for _ in range(n - 1):
        law = normalised(
            ((*arcs, arc), chance * p)
            for arcs, chance in law.items()
            for arc, p in next_arcs({root, *(head for _, head, _ in arcs)}, arcs)
        )
    return law


def unordered(law, root):
    return normalised((tree_of([edge(*arc) for arc in arcs], root), p) for arcs, p in law.items())


def first_entrances(host, n, root, rate=lambda a, b: 1):
    return histories(
        n, root, lambda seen, arcs: last_steps(host, seen, arcs[-1][1] if arcs else root, rate)
    )


# Random orders and arrows


def outgoing(host, root, q):
    def arrows(v):
        arcs = host.arcs(v)
        return [(None, 1 - q), *((edge(v, *arc), q / len(arcs)) for arc in arcs)]

    choices = itertools.product(*(arrows(v) for v in host.vertices if v != root))
    return normalised(
        (component(filter(None, (e for e, _ in choice)), root), math.prod(p for _, p in choice))
        for choice in choices
    )


def kruskal(host, n, root):
    def stopped(order):
        forest = []
        for e in order:
            if len(component(forest, root)[0]) < n and e[1] not in component(forest, e[0])[0]:
                forest.append(e)
        return component(forest, root)

    return normalised((stopped(order), 1) for order in itertools.permutations(host.edges))


def edge_removal(edges, root, cuts):
    """Its outcomes include components with cycles."""
    kept = itertools.combinations(sorted(edges), len(edges) - cuts)
    return normalised((component(rest, root), 1) for rest in kept)


def forest(host, root, kill=None, trees=None):
    """Spanning trees of the graph with a vertex added, by their weight in Wilson's algorithm."""

    def arrows(v):
        if v is None:
            return [(head, None, 1) for head in host.vertices]
        stay, leave = (1, 1) if kill is None else ((1 - kill) / len(host.arcs(v)), kill)
        return [(None, None, leave), *((h, edge(v, h, copy), stay) for h, copy in host.arcs(v))]

    def reaches_root(v, heads):
        for _ in heads:
            v = heads.get(v, v)
        return v == root

    tails, weights = [None, *(v for v in host.vertices if v != root)], []
    for choice in itertools.product(*map(arrows, tails)):
        heads = {tail: arrow[0] for tail, arrow in zip(tails, choice, strict=True)}
        edges = [e for _, e, _ in choice if e]
        wanted = trees in (None, len(host.vertices) - len(edges))
        if wanted and all(reaches_root(v, heads) for v in tails):
            weights.append((component(edges, root), math.prod(w for *_, w in choice)))
    return normalised(weights)


# Subtrees of a uniform spanning tree


def over_spanning_trees(host, law_of):
    return normalised(item for tree in spanning(host) for item in law_of(tree).items())


def _inside(whole, trees):
    return [tree for tree in trees if tree[1] <= whole[1]]


def tree_subtree(host, n, root=None):
    trees = subtrees(host, n, root)
    return over_spanning_trees(host, lambda T: normalised((t, 1) for t in _inside(T, trees)))


def leaf_evaporation(host, n, root=None):
    law = spanning(host)
    for _ in range(len(host.vertices) - n):
        law = normalised(
            (without(tree, leaf), p / len(leaves(tree, root)))
            for tree, p in law.items()
            for leaf in leaves(tree, root)
        )
    return law


def smallest_leaf(host, n, root=None):
    def outcomes(tree, order):
        if len(tree[0]) == n:
            return [tree]
        loose = set(leaves(tree, root))
        lightest = next(e for e in order if e in tree[1] and loose & set(e[:2]))
        return [
            t for leaf in loose & set(lightest[:2]) for t in outcomes(without(tree, leaf), order)
        ]

    return over_spanning_trees(
        host,
        lambda T: normalised(
            (t, 1) for order in itertools.permutations(T[1]) for t in outcomes(T, order)
        ),
    )


def threshold(host, w, root):
    def left(tree, light):
        while going := [v for v in leaves(tree, root) if v in light]:
            tree = without(tree, going[0])
        return tree

    others = [v for v in host.vertices if v != root]
    lights = [c for k in range(len(others) + 1) for c in itertools.combinations(others, k)]
    return over_spanning_trees(
        host,
        lambda T: normalised(
            (left(T, light), w ** len(light) * (1 - w) ** (len(others) - len(light)))
            for light in lights
        ),
    )


def election(host, n, rate=lambda received: 1 + sum(received)):
    """Lifetimes are exponential, so the next leaf to go is drawn by its rate."""

    def outcomes(tree, received):
        if len(tree[0]) == n:
            yield tree, 1
            return
        rates = {leaf: rate(received.get(leaf, ())) for leaf in leaves(tree)}
        for leaf, own in rates.items():
            [heir] = [v for e in tree[1] if leaf in e[:2] for v in e[:2] if v != leaf]
            passed = received | {heir: (*received.get(heir, ()), own)}
            for result, p in outcomes(without(tree, leaf), passed):
                yield result, p * own / sum(rates.values())

    return over_spanning_trees(host, lambda T: normalised(outcomes(T, {})))


def cutting(host, root, cuts):
    return over_spanning_trees(host, lambda T: edge_removal(T[1], root, cuts))
