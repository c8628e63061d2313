from fractions import Fraction

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.exact import chain, laws
from gpusubtree.models import Uniform
from tests.laws import definitions as by_hand
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED, as_sets, assert_follows
from tests.laws.step_rules import one_step_law

P = [Fraction(k, 10) for k in (5, 2, 4, 3, 1)]
R = [Fraction(k, 10) for k in (0, 3, 2, 6, 5)]


def row_of(found, state):
    return {as_sets(found.states[to]): float(p) for to, p in found.rows[state].items()}


@pytest.mark.parametrize("kernel", ["exchange", "leaf", "cycle-break"])
@pytest.mark.parametrize(
    ("name", "n", "root"), [("bull", 2, None), ("bull", 4, 0), ("doubled", 3, None)]
)
def test_rows_follow_the_step_rules(kernel, name, n, root):
    found = chain(GRAPHS[name].graph, kernel, n, root)
    for state, tree in enumerate(found.states):
        expected = one_step_law(kernel, GRAPHS[name], as_sets(tree), root)
        assert row_of(found, state) == pytest.approx(expected)


@pytest.mark.parametrize("root", [None, 3])
def test_the_by_degree_matrix_is_what_the_sampler_does(root):
    graph = GRAPHS["lollipop"].graph
    found = chain(graph, "by-degree", 4, root)
    model = Uniform(4, root, "by-degree", start=found.states[5])
    trees = gs.Ensemble(graph, model, replicas=60_000, seed=SEED).advance(1).trees()
    assert_follows(trees, row_of(found, 5))


@pytest.mark.parametrize("kernel", ["A", "B", "C", "by-degree", "walk"])
def test_uniform_kernels_keep_the_uniform_law(kernel):
    found = chain(GRAPHS["house"].graph, kernel, 4, 0)
    assert set(found.stationary_law) == {Fraction(1, len(found.states))}
    assert (found.matrix.sum(axis=1) == 1).all()
    assert 0 < found.spectral_gap < 1


def test_the_original_botet_jullien_chain_weighs_leaves():
    graph = GRAPHS["house"].graph
    found = chain(graph, "leaf-weighted", 4)
    assert found.stationary_law == [laws.leaf_weighted(graph, tree) for tree in found.states]


@pytest.mark.parametrize("kernel", ["D", "E", "local-simple"])
@pytest.mark.parametrize("name", ["bull", "twice"])
@pytest.mark.parametrize(
    "given", [{}, {"root": 1}, {"sizes": (2, 4)}, {"sizes": (1, 2), "root": 3}]
)
def test_variable_size_kernels_keep_their_closed_form(kernel, name, given):
    graph = GRAPHS[name].graph
    found = chain(graph, kernel, p=P, r=R, **given)
    expected = [laws.variable_size(graph, t, P, R, kernel=kernel, **given) for t in found.states]
    assert found.stationary_law == expected


@pytest.mark.parametrize(("name", "n"), [("paw", 3), ("grid:3x2", 3), ("twice", 4), ("paw", 1)])
def test_erasing_the_oldest_edge_keeps_the_pioneer_tree(name, n):
    ambient = GRAPHS[name]
    found = chain(ambient.graph, "F", n)
    for tree, probability in zip(found.states, found.stationary_law, strict=True):
        root, arcs = tree.nodes()[0], tree.edges(keys=True)
        history = tuple(arcs[i] for i in np.argsort(tree.edge_labels[1:]))
        start = len(ambient.arcs(root)) / (2 * len(ambient.edges))
        assert probability == pytest.approx(
            start * by_hand.first_entrances(ambient, n, root)[history]
        )
    assert found.spectral_gap > 1e-6


def test_erasing_the_youngest_edge_spoils_the_order_of_labels():
    assert len(chain(GRAPHS["paw"].graph, "erase-oldest", 4).states) == 28
    assert len(chain(GRAPHS["paw"].graph, "erase-youngest", 4).states) == 32


def test_a_reducible_chain_shows_its_classes():
    found = chain(GRAPHS["bull"].graph, "leaf", 4)
    assert sorted(map(len, found.closed_classes)) == [2, 5]
    assert found.spectral_gap == 0
    with pytest.raises(gs.InputError, match="2 closed classes"):
        _ = found.stationary_law


def test_a_gap_that_is_known():
    """The three edges of a triangle: each is swapped for each other with probability 1/9."""
    assert chain("complete:3", "exchange", 2).spectral_gap == pytest.approx(1 / 3)


def test_a_large_chain_is_refused():
    with pytest.raises(gs.TooLargeError, match="over 3,000 states"):
        chain("torus:5", "C", 12)
