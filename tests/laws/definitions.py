"""The law of each model, by brute force from its definition. A law maps trees to probabilities."""

import functools
import itertools
import math
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
from scipy.integrate import quad
from scipy.stats import qmc

from tests.laws.exact import subtrees
from tests.laws.graphs import edge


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


def by_size(ambient, weight, root, sizes=None):
    sizes = sizes or range(1, len(ambient.vertices) + 1)
    return normalised((tree, weight(m)) for m in sizes for tree in subtrees(ambient, m, root))


def variable_size(ambient, kernel, p, r, root=None, window=None):
    def weight(m):
        rates = [np.broadcast_to(x, 99) if np.isscalar(x) else x for x in (p, r)]
        product = math.prod(rates[0][i - 2] / rates[1][i - 1] for i in range(first + 1, m + 1))
        factor = {"edge": 2 - (root is not None), "local": m * 2 ** (2 - m), "local-simple": m}
        return product * (factor[kernel] if m > 1 else 1)

    first, last = window or (1, len(ambient.vertices))
    return by_size(ambient, weight, root, range(first, last + 1))


def leaf_weighted(ambient, n, root):
    return normalised((tree, len(leaves(tree, root))) for tree in subtrees(ambient, n, root))


def given_degrees(ambient, counts, root):
    def fits(tree):
        children = Counter(parents(tree, root).values())
        return np.bincount([children[v] for v in tree[0]]).tolist() == counts

    return normalised((tree, fits(tree)) for tree in subtrees(ambient, sum(counts), root))


def spanning(ambient, weight=lambda e: 1):
    trees = subtrees(ambient, len(ambient.vertices), ambient.vertices[0])
    return normalised((tree, math.prod(map(weight, tree[1]))) for tree in trees)


def cycle_popping(ambient, root, rate):
    """Arrows, given that they make a tree."""
    trees = spanning(ambient)
    return normalised((t, math.prod(rate(*arc) for arc in parents(t, root).items())) for t in trees)


# Walks


def last_steps(ambient, inside, start, rate=lambda a, b: 1):
    """How a walk first leaves a set: (from, to, copy) with its probability; or over all starts."""
    inside = sorted(inside)
    generator = np.zeros((len(inside), len(inside)))
    for row, vertex in enumerate(inside):
        for head, _ in ambient.arcs(vertex):
            generator[row, row] += rate(vertex, head)
            if head in inside:
                generator[row, inside.index(head)] -= rate(vertex, head)
    starts = [start in (None, vertex) for vertex in inside]
    time_spent = np.linalg.solve(generator.T, starts)
    return [
        ((vertex, head, copy), time * rate(vertex, head))
        for vertex, time in zip(inside, time_spent, strict=True)
        for head, copy in ambient.arcs(vertex)
        if head not in inside and time > 1e-13
    ]


def histories(n, root, next_arcs):
    """The law of the sequence of arcs by which a tree grows to n vertices."""
    law = {(): 1.0}
    for _ in range(n - 1):
        law = normalised(
            ((*arcs, arc), probability * p)
            for arcs, probability in law.items()
            for arc, p in next_arcs({root, *(head for _, head, _ in arcs)}, arcs)
        )
    return law


def unordered(law, root):
    return normalised((tree_of([edge(*arc) for arc in arcs], root), p) for arcs, p in law.items())


def first_entrances(ambient, n, root, rate=lambda a, b: 1):
    return histories(
        n, root, lambda seen, arcs: last_steps(ambient, seen, arcs[-1][1] if arcs else root, rate)
    )


def internal_dla(ambient, n, root):
    return unordered(histories(n, root, lambda seen, _: last_steps(ambient, seen, root)), root)


def dla(ambient, n, root):
    def next_arcs(seen, _):
        outside = [v for v in ambient.vertices if v not in seen]
        steps = last_steps(ambient, outside, None)
        return [((hit, last, copy), p / len(outside)) for (last, hit, copy), p in steps]

    return unordered(histories(n, root, next_arcs), root)


def erased(ambient, n, *, oldest, rate=lambda a, b: 1):
    """The stationary law of (root, edges from the newest), by iterating the lazy chain."""
    order = ambient.vertices
    rates = np.array(
        [[rate(a, b) * [h for h, _ in ambient.arcs(a)].count(b) for b in order] for a in order]
    )
    forwards = rates / rates.sum(axis=1, keepdims=True)
    invariant = np.linalg.matrix_power((forwards + np.eye(len(order))) / 2, 4096)[0]

    def moves(root, edges):
        for head, copy in ambient.arcs(root):
            shape, at = tree_of(edges, root), order.index(head)
            if head in shape[0]:
                path = nx.shortest_path(nx.Graph([e[:2] for e in edges]), head, root)
                going = [e for e in edges if set(e[:2]) <= set(path)]
            else:
                going = [e for e in edges if set(e[:2]) & set(leaves(shape, root))]
            kept = [e for e in edges if e != going[-1 if oldest else 0]]
            back = invariant[at] * rate(head, root) / rates[at].sum() / invariant[order.index(root)]
            yield (head, (edge(root, head, copy), *kept)), back

    first = next(iter(first_entrances(ambient, n, order[0])))
    states = [(order[0], tuple(edge(*arc) for arc in first))]
    steps = []
    for state in states:
        steps.append([*moves(*state)])
        states += [to for to in dict(steps[-1]) if to not in states]
    matrix = np.eye(len(states)) / 2
    for row, found in enumerate(steps):
        for to, probability in found:
            matrix[row, states.index(to)] += probability / 2
    return normalised(zip(states, np.linalg.matrix_power(matrix, 2**16)[0], strict=True))


def aged(law, root):
    """A law of histories, as `erased` gives its own."""
    return {(root, tuple(edge(*arc) for arc in arcs)): p for arcs, p in law.items()}


# Random weights, orders and arrows


def prim(ambient, n, root):
    def grown(order):
        edges = []
        while len(inside := tree_of(edges, root)[0]) < n:
            edges.append(next(e for e in order if (e[0] in inside) != (e[1] in inside)))
        return tree_of(edges, root)

    return normalised((grown(order), 1) for order in itertools.permutations(ambient.edges))


def exponential_passage(ambient, n, root):
    """With no memory, the next edge to be crossed is a uniform one of those that leave."""

    def next_arcs(seen, _):
        arcs = [(v, *arc) for v in seen for arc in ambient.arcs(v) if arc[0] not in seen]
        return [(arc, 1 / len(arcs)) for arc in arcs]

    return unordered(histories(n, root, next_arcs), root)


def passage_to_three(ambient, root, quantile, survival):
    """On a simple graph, by integrating over the weights of the first edge and the second."""
    grid = (np.arange(1500) + 0.5) / 1500
    first, second = np.meshgrid(quantile(grid), quantile(grid))
    beside, weights = [head for head, _ in ambient.arcs(root)], []
    for near in beside:
        onward = [head for head, _ in ambient.arcs(near) if head != root]
        for far in set(beside) - {near}:
            rivals = survival(second) ** (len(beside) - 2) * survival(second - first) ** len(onward)
            later = np.sign(second - first) / 2 + 0.5
            weights.append(([edge(root, near), edge(root, far)], (later * rivals).mean()))
        for far in onward:
            rivals = survival(first + second) ** (len(beside) - 1) * survival(second) ** (
                len(onward) - 1
            )
            weights.append(([edge(root, near), edge(near, far)], rivals.mean()))
    assert abs(sum(p for _, p in weights) - 1) < 1e-3
    return normalised((tree_of(edges, root), p) for edges, p in weights)


def minimum_subtree(ambient, n):
    """Over a quasi-random grid of uniform weights, far finer than any test of it."""
    trees = list(subtrees(ambient, n))
    holds = np.array([[e in tree[1] for tree in trees] for e in ambient.edges])
    weights = qmc.Sobol(len(holds), seed=0).random(2**18)
    return normalised(zip(trees, np.bincount((weights @ holds).argmin(axis=1)), strict=True))


def outgoing(ambient, root, q):
    def arrows(v):
        arcs = ambient.arcs(v)
        return [(None, 1 - q), *((edge(v, *arc), q / len(arcs)) for arc in arcs)]

    choices = itertools.product(*(arrows(v) for v in ambient.vertices if v != root))
    return normalised(
        (component(filter(None, (e for e, _ in choice)), root), math.prod(p for _, p in choice))
        for choice in choices
    )


def kruskal(ambient, n, root):
    def stopped(order):
        forest = []
        for e in order:
            if len(component(forest, root)[0]) < n and e[1] not in component(forest, e[0])[0]:
                forest.append(e)
        return component(forest, root)

    return normalised((stopped(order), 1) for order in itertools.permutations(ambient.edges))


def edge_removal(edges, root, cuts):
    """Its outcomes include components with cycles."""
    kept = itertools.combinations(sorted(edges), len(edges) - cuts)
    return normalised((component(rest, root), 1) for rest in kept)


def forest(ambient, root, kill=None, trees=None):
    """Spanning trees of the graph with a vertex added, by their weight in Wilson's algorithm."""

    def arrows(v):
        if v is None:
            return [(head, None, 1) for head in ambient.vertices]
        stay, leave = (1, 1) if kill is None else ((1 - kill) / len(ambient.arcs(v)), kill)
        return [(None, None, leave), *((h, edge(v, h, copy), stay) for h, copy in ambient.arcs(v))]

    def reaches_root(v, heads):
        for _ in heads:
            v = heads.get(v, v)
        return v == root

    tails, weights = [None, *(v for v in ambient.vertices if v != root)], []
    for choice in itertools.product(*map(arrows, tails)):
        heads = {tail: arrow[0] for tail, arrow in zip(tails, choice, strict=True)}
        edges = [e for _, e, _ in choice if e]
        wanted = trees in (None, len(ambient.vertices) - len(edges))
        if wanted and all(reaches_root(v, heads) for v in tails):
            weights.append((component(edges, root), math.prod(w for *_, w in choice)))
    return normalised(weights)


# Subtrees of a uniform spanning tree


def over_spanning_trees(ambient, law_of):
    return normalised(item for tree in spanning(ambient) for item in law_of(tree).items())


def _inside(whole, trees):
    return [tree for tree in trees if tree[1] <= whole[1]]


def tree_subtree(ambient, n, root=None):
    trees = subtrees(ambient, n, root)
    return over_spanning_trees(ambient, lambda T: normalised((t, 1) for t in _inside(T, trees)))


def leaf_evaporation(ambient, n, root=None):
    law = spanning(ambient)
    for _ in range(len(ambient.vertices) - n):
        law = normalised(
            (without(tree, leaf), p / len(leaves(tree, root)))
            for tree, p in law.items()
            for leaf in leaves(tree, root)
        )
    return law


def smallest_leaf(ambient, n, root=None):
    def outcomes(tree, order):
        if len(tree[0]) == n:
            return [tree]
        loose = set(leaves(tree, root))
        lightest = next(e for e in order if e in tree[1] and loose & set(e[:2]))
        return [
            t for leaf in loose & set(lightest[:2]) for t in outcomes(without(tree, leaf), order)
        ]

    return over_spanning_trees(
        ambient,
        lambda T: normalised(
            (t, 1) for order in itertools.permutations(T[1]) for t in outcomes(T, order)
        ),
    )


def threshold(ambient, w, root):
    def left(tree, light):
        while going := [v for v in leaves(tree, root) if v in light]:
            tree = without(tree, going[0])
        return tree

    others = [v for v in ambient.vertices if v != root]
    lights = [c for k in range(len(others) + 1) for c in itertools.combinations(others, k)]
    return over_spanning_trees(
        ambient,
        lambda T: normalised(
            (left(T, light), w ** len(light) * (1 - w) ** (len(others) - len(light)))
            for light in lights
        ),
    )


def election(ambient, n, rate=lambda received: 1 + sum(received)):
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

    return over_spanning_trees(ambient, lambda T: normalised(outcomes(T, {})))


def cutting(ambient, root, cuts):
    return over_spanning_trees(ambient, lambda T: edge_removal(T[1], root, cuts))


# Walks from infinity, roots that move, and degrees


@functools.cache
def potential_kernel(x, y):
    """Of the simple walk on Z^2, by its Fourier integral."""

    def integrand(angle):
        decay = np.arccosh(2 - np.cos(angle))
        return (1 - np.exp(-abs(x) * decay) * np.cos(y * angle)) / np.sinh(decay)

    return quad(integrand, 0, np.pi)[0] * 2 / np.pi


def dla_from_infinity(ambient, n, root, mirrored=False):
    """A walk enters by an edge in proportion to the Green's function, from infinity, at its tail.

    In the quadrant, the tree is taken with its three mirror images.
    """

    def next_arcs(seen, _):
        images = [((x, -1 - x)[: 1 + mirrored], (y, -1 - y)[: 1 + mirrored]) for x, y in seen]
        sites = [site for image in images for site in itertools.product(*image)]

        def kernels(point):
            return [*(potential_kernel(point[0] - x, point[1] - y) for x, y in sites), 1]

        system = [*map(kernels, sites), [1] * len(sites) + [0]]
        charges = np.linalg.solve(system, [0] * len(sites) + [1])
        arcs = [(v, h, 0) for v in seen for h, _ in ambient.arcs(v) if h not in seen]
        arcs = [arc for arc in arcs if min(arc[1]) >= 0 or not mirrored]
        return normalised((arc, kernels(arc[1]) @ charges) for arc in arcs).items()

    return unordered(histories(n, root, next_arcs), root)


def kruskal_roots(ambient, n, vertex):
    """The law of the root of a vertex's tree, where an oriented edge keeps the root at its head."""

    def stopped(order, turns):
        root_of = {v: v for v in ambient.vertices}
        for (a, b, _), is_turned in zip(order, turns, strict=True):
            if [*root_of.values()].count(root_of[vertex]) < n:
                lost, kept = (root_of[b], root_of[a]) if is_turned else (root_of[a], root_of[b])
                root_of = {v: kept if root == lost else root for v, root in root_of.items()}
        return root_of[vertex]

    turns = [*itertools.product((False, True), repeat=len(ambient.edges))]
    orders = itertools.permutations(ambient.edges)
    return normalised((stopped(order, turn), 1) for order in orders for turn in turns)


def with_degrees(ambient, degrees):
    def fits(tree):
        return [sum(v in e[:2] for e in tree[1]) for v in ambient.vertices] == degrees

    return normalised((tree, 1) for tree in spanning(ambient) if fits(tree))
