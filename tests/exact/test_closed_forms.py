"""Each closed form against its model's definition, on every subtree of small graphs."""

import math
from fractions import Fraction

import networkx as nx
import pytest

import gpusubtree as gs
from gpusubtree.exact import laws
from tests.laws import definitions as by_hand
from tests.laws.exact import uniform_law
from tests.laws.graphs import GRAPHS
from tests.laws.harness import as_sets
from tests.laws.table import P, R, skewed, transitions


def cut_with_probability(ambient, w):
    weights = (
        (tree, p * math.comb(len(ambient.edges), k) * w**k * (1 - w) ** (len(ambient.edges) - k))
        for k in range(len(ambient.edges) + 1)
        for tree, p in by_hand.edge_removal(ambient.edges, 0, k).items()
    )
    return by_hand.normalised(weights)


# The closed form, its arguments, its one size if it has one, and the law from the definition.
CASES = [
    (laws.uniform, {}, 3, lambda h: uniform_law(h, 3)),
    (laws.uniform, {"root": 1}, 3, lambda h: uniform_law(h, 3, 1)),
    (laws.boltzmann, {"x": 0.7, "root": 2}, None, lambda h: by_hand.by_size(h, (0.7).__pow__, 2)),
    (laws.leaf_weighted, {"root": 1}, 3, lambda h: by_hand.leaf_weighted(h, 3, 1)),
    *(
        (
            laws.variable_size,
            {"p": P, "r": R, "kernel": kernel, "root": root, "sizes": sizes},
            None,
            lambda h, k=kernel, r=root, s=sizes: by_hand.variable_size(h, k, P, R, r, s),
        )
        for kernel in ("edge", "local", "local-simple")
        for root, sizes in [(None, None), (1, None), (None, (2, 4))]
    ),
    (laws.spanning, {}, None, by_hand.spanning),
    (laws.one_cut, {"root": 1}, None, lambda h: by_hand.cutting(h, 1, 1)),
    (laws.outgoing, {"root": 1}, None, lambda h: by_hand.outgoing(h, 1, 1)),
    (laws.outgoing, {"q": 0.6}, None, lambda h: by_hand.outgoing(h, 0, 0.6)),
    *(
        (laws.forest, given, None, lambda h, given=given: by_hand.forest(h, **given))
        for given in [
            {"root": 1},
            {"root": 0, "trees": 2},
            {"root": 2, "kill": 0.3},
            {"root": 2, "kill": 0.3, "trees": 3},
        ]
    ),
    *((laws.kruskal, {"n": n}, None, lambda h, n=n: by_hand.kruskal(h, n, 0)) for n in (1, 3)),
    (laws.edge_removal, {"cuts": 2}, None, lambda h: by_hand.edge_removal(h.edges, 0, 2)),
    (laws.percolation, {"w": 0.4}, None, lambda h: cut_with_probability(h, 0.4)),
    *(
        (
            getattr(laws, name),
            {"root": root},
            n,
            lambda h, f=name, n=n, r=root: getattr(by_hand, f)(h, n, r),
        )
        for name in ("tree_subtree", "leaf_evaporation", "smallest_leaf")
        for n, root in [(1, None), (3, None), (3, 1)]
    ),
    (laws.threshold, {"w": 0.3, "root": 1}, None, lambda h: by_hand.threshold(h, 0.3, 1)),
    *((laws.election, {}, n, lambda h, n=n: by_hand.election(h, n)) for n in (1, 2, 3)),
    (laws.cutting, {"cuts": 2, "root": 1}, None, lambda h: by_hand.cutting(h, 1, 2)),
]


def assert_matches(ambient, closed_form, size, expected):
    sizes = [size] if size else range(1, len(ambient.vertices) + 1)
    for tree in (tree for n in sizes for tree in gs.exact.subtrees(ambient.graph, n)):
        found = closed_form(ambient.graph, tree)
        assert isinstance(found, Fraction)
        assert float(found) == pytest.approx(expected.get(as_sets(tree), 0), abs=1e-12), (
            tree.edges()
        )


@pytest.mark.parametrize("name", ["bull", "spider", "complete:4", "twice"])
@pytest.mark.parametrize(
    ("law", "given", "size", "definition"), CASES, ids=[case[0].__name__ for case in CASES]
)
def test_it_matches_the_definition(name, law, given, size, definition):
    ambient = GRAPHS[name]
    assert_matches(
        ambient, lambda graph, tree: law(graph, tree, **given), size, definition(ambient)
    )


@pytest.mark.parametrize("name", ["house", "doubled"])
def test_walks_that_are_not_reversible(name):
    ambient, probabilities = GRAPHS[name], transitions(GRAPHS[name])
    popped = by_hand.cycle_popping(ambient, 1, skewed)
    entered = by_hand.unordered(
        by_hand.first_entrances(ambient, len(ambient.vertices), 1, skewed), 1
    )
    assert popped != pytest.approx(entered)
    assert_matches(ambient, lambda g, t: laws.wilson(g, t, probabilities, 1), None, popped)
    assert_matches(ambient, lambda g, t: laws.aldous_broder(g, t, probabilities, 1), None, entered)


def test_weighted_spanning_trees():
    ambient = GRAPHS["doubled"]
    weights = {e: 1 + i for i, e in enumerate(ambient.edges)}
    expected = by_hand.spanning(ambient, weights.get)
    assert_matches(ambient, lambda g, t: laws.spanning(g, t, weights), None, expected)


@pytest.mark.parametrize("counts", [[3, 0, 2], [2, 1, 1], [1, 4]], ids=str)
def test_given_degrees(counts):
    ambient = GRAPHS["complete:5"]
    expected = by_hand.given_degrees(ambient, counts, 1)
    assert_matches(ambient, lambda g, t: laws.given_degrees(g, t, counts, 1), None, expected)


def test_trees_may_be_edges_or_networkx_graphs_and_graphs_may_be_infinite():
    assert laws.forest("path:2", [(0, 1)], kill=Fraction(1, 3)) == Fraction(4, 5)
    assert laws.forest("path:2", [], kill=Fraction(1, 3)) == Fraction(1, 5)
    assert laws.uniform("complete:4", nx.path_graph(3)) == Fraction(1, 12)
    assert laws.outgoing("z2", []) == Fraction(3, 4) ** 4
    assert laws.kruskal("z2", [((0, 0), (0, 1))], 2) == Fraction(1, 7)
    assert laws.uniform("tree:2", [((), (1,)), ((1,), (1, 0))]) == Fraction(1, 5)


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ([(0, 2)], "not in cycle:4"),
        ([(0, 1), (2, 3)], "not a tree"),
        (nx.cycle_graph(4), "not a tree"),
        ([], "do not name a vertex"),
    ],
)
def test_what_is_no_subtree_is_refused(tree, message):
    with pytest.raises(gs.InputError, match=message):
        laws.uniform("cycle:4", tree)
