"""Weights far apart, and spanning trees of a graph that is not connected."""

import math
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binomtest

import gpusubtree as gs
from gpusubtree import models
from tests.helpers import assert_same_trees
from tests.laws import definitions as by_hand
from tests.laws.graphs import edge, listed
from tests.laws.harness import SEED, assert_follows, replicas_for


def path(*weights):
    return gs.Graph.from_edges([(v, v + 1, w) for v, w in enumerate(weights)], weighted=True)


def scattered(graph, seed):
    """Some edges at each of three scales, so that edges of one scale compete."""
    rng = random.Random(seed)
    edges = [(a, b, rng.uniform(1, 3) * 10.0 ** rng.choice([-15, 0, 15])) for a, b in graph.edges]
    return gs.Graph.from_edges(edges, weighted=True)


@pytest.mark.parametrize("weak", [1e-15, 1e-17, 1e-30, 1e200])
def test_the_determinant_of_a_path(weak):
    assert gs.exact.log_spanning_trees(path(1, weak, 1)) == pytest.approx(math.log(weak), rel=1e-14)


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(7, 6), nx.barabasi_albert_graph(40, 3, 1)])
def test_determinants_against_fractions(graph):
    total = Fraction(gs.exact.spanning_trees(weighted := scattered(graph, 1)))
    expected = math.log(total.numerator) - math.log(total.denominator)
    assert gs.exact.log_spanning_trees(weighted) == pytest.approx(expected, abs=1e-10)


def test_a_light_bridge_is_crossed_at_once():
    trees = gs.sample(path(1, 1e-12, 1), models.Spanning(), replicas=5, seed=1)
    assert trees.run.kernel == "elimination"
    assert all(
        {*map(frozenset, tree.edges())} == {*map(frozenset, [(0, 1), (1, 2), (2, 3)])}
        for tree in trees
    )


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(7, 6), nx.barabasi_albert_graph(40, 3, 1)])
def test_each_edge_has_its_probability(graph):
    trees = gs.sample(weighted := scattered(graph, 2), models.Spanning(), replicas=8000, seed=SEED)
    found = Counter(frozenset(edge) for tree in trees for edge in tree.edges())
    for ends, probability in gs.exact.edge_probabilities(weighted).items():
        assert binomtest(found[frozenset(ends)], len(trees), float(probability)).pvalue > 1e-6


def test_the_law_of_two_cliques_with_light_bridges():
    heavy = [*nx.complete_graph(4).edges, (4, 5), (5, 6), (4, 6)]
    weights = dict.fromkeys((edge(*e) for e in heavy), 1e15) | {
        edge(0, 4): 1e-15,
        edge(1, 5): 3e-15,
    }
    ambient = listed([e[:2] for e in weights])
    law = by_hand.spanning(ambient, weights.get)
    law = {tree: probability for tree, probability in law.items() if probability > 1e-20}
    model = models.Spanning(weights=weights)
    assert_follows(gs.sample(ambient.graph, model, replicas=replicas_for(law), seed=SEED), law)


def test_a_drift_away_from_the_root_is_no_trap():
    drift = np.diag(np.full(79, 0.8), 1) + np.diag(np.full(79, 0.2), -1)
    assert gs.sample("path:80", models.Spanning(0, transitions=drift)).run.kernel == "elimination"


def test_a_run_begun_by_wilson_goes_on_by_wilson(tmp_path, monkeypatch):
    graph = gs.Graph.from_edges([(0, 1, 1), (1, 2, 1e-4), (2, 3, 1), (3, 0, 1e-4)], weighted=True)
    with monkeypatch.context() as patch:
        patch.setattr("gpusubtree.samplers.spanning.trees.plan_if_trapped", lambda *_: None)
        whole = gs.sample(graph, models.Spanning(), replicas=20, seed=1)
        gs.sample(graph, models.Spanning(), replicas=5, seed=1, out=tmp_path / "store")
    assert gs.sample(graph, models.Spanning(), seed=1).run.kernel == "elimination"
    extended = gs.sample(graph, models.Spanning(), replicas=20, seed=1, out=tmp_path / "store")
    assert_same_trees(extended, whole)


@pytest.mark.parametrize("model", [models.Spanning(algorithm="aldous-broder"), models.Pioneer(4)])
def test_a_trapped_walk_says_so(model, monkeypatch):
    def interrupt(message, *arguments):
        raise TimeoutError(message % arguments)

    monkeypatch.setattr("gpusubtree.run.forecast._STALL_SECONDS", 0.01)
    monkeypatch.setattr("gpusubtree.run.forecast.log.warning", interrupt)
    with pytest.raises(TimeoutError, match="may be trapped"):
        gs.sample(path(1, 1e-30, 1), model, seed=1)


@pytest.mark.parametrize(
    "model",
    [
        *(models.Spanning("c", algorithm) for algorithm in models.spanning.ALGORITHMS),
        models.LeafEvaporation(3, "c"),
        models.TreeSubtree(3, "c"),
        models.Threshold(0.6, "c"),
        models.Cutting(cuts=1, root="c"),
    ],
    ids=repr,
)
@pytest.mark.parametrize("own", ["ab bc cd da ac", "ab bc cd"])
def test_trees_come_from_the_component_of_the_root(model, own):
    edges = [*map(tuple, own.split())]
    whole = gs.Graph.from_edges([("x", "y"), *edges, ("y", "z")], nodes=["alone"])
    found, expected = (
        [{*map(frozenset, tree.edges())} for tree in gs.sample(graph, model, replicas=50, seed=1)]
        for graph in (whole, gs.Graph.from_edges(edges))
    )
    assert found == expected


def test_with_no_root_a_disconnected_graph_has_no_spanning_tree():
    with pytest.raises(gs.InputError, match="With no root, spanning needs a connected graph"):
        gs.sample(gs.Graph.from_edges([(0, 1), (2, 3)]), models.Spanning())
