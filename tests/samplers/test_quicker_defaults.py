"""The default samplers of three models, at sizes that the small exact laws do not reach."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import gpusubtree as gs
from gpusubtree import models
from gpusubtree.replica.direct.extracted.extraction import CURSOR
from tests.laws.harness import SEED, SIGNIFICANCE


@pytest.mark.parametrize(
    ("graph", "root", "sizes"),
    [("z2", (0, 0), (5, 12)), ("torus:4", None, (1, 16)), ("grid:5x4", None, (6, 13))],
)
def test_sizes_follow_the_exact_counts(graph, root, sizes):
    p, r, window = 0.3, 0.7, np.arange(sizes[0], sizes[1] + 1)
    trees = gs.sample(graph, models.VariableSize(p, r, sizes, root), replicas=4000, seed=SEED)
    counts = np.array(gs.count(graph, None, root, up_to=sizes[1]), float)[window - 1]
    weights = counts * np.where(window > 1, window * 2.0 ** (2 - window), 1) * (p / r) ** window
    seen, expected = (
        np.bincount(trees.sizes - sizes[0], minlength=len(window)),
        len(trees) * weights / weights.sum(),
    )
    assert trees.run.kernel == "ports"
    assert chisquare(seen, expected).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(("graph", "n"), [("z2", 40), ("grid:9", 30)])
def test_leaf_weighted_trees_are_uniform_ones_reweighted(graph, n):
    def loose_leaves(model):
        trees = gs.sample(graph, model, replicas=4000, seed=SEED)
        return np.array([n - len({*parents[1:]}) for parents in trees.parents.tolist()])

    uniform, weighted = map(loose_leaves, (models.Uniform(n, (0, 0)), models.LeafWeighted(n)))
    expected, error = (uniform**2).mean() / uniform.mean(), uniform.std() * math.sqrt(2 / 4000)
    assert abs(weighted.mean() - expected) < 4 * error < expected - uniform.mean()


def hubs_on_a_triangle(hubs, leaves, gap):
    """A triangle with a long tail, on which stars stand. Any spanning tree is much the same."""
    graph = nx.path_graph(3 + hubs * gap)
    graph.add_edge(0, 2)
    stars = range(2 + gap, len(graph), gap)
    graph.add_edges_from((hub, (hub, k)) for hub in stars for k in range(leaves))
    return graph


@pytest.mark.parametrize(
    ("hubs", "leaves", "gap", "n", "root", "falls_back"),
    [
        (3, 700, 2, 1100, None, False),  # whose counts pass a float's range
        (3, 700, 2, 1100, 0, False),
        (12, 6, 20, 90, None, False),
        (1, 3000, 400, 420, 0, True),  # which no weight makes likely
    ],
)
def test_subtrees_of_a_lumpy_tree(hubs, leaves, gap, n, root, falls_back):
    graph, model = gs.graph(hubs_on_a_triangle(hubs, leaves, gap)), models.TreeSubtree(n, root)
    chains = gs.Ensemble(graph, model, seed=SEED, device="cpu").advance(0)
    assert (chains.state.mark[0, CURSOR] > 0) == falls_back
    found = gs.observe(gs.sample(graph, model, replicas=300 // (1 + 9 * falls_back), seed=SEED))
    spanning = Counter(
        frozenset(map(frozenset, tree.edges()))
        for tree in gs.sample(graph, models.Spanning(), replicas=30, seed=1)
    )
    exact = models.Uniform(n, root, "exact")
    others = [
        gs.observe(gs.sample(nx.Graph([*map(tuple, edges)]), exact, replicas=100, seed=SEED))
        for edges in spanning
    ]
    assert len(others) == 3
    for name in ("leaves", "distance"):
        own, expected = found[name], np.concatenate([other[name] for other in others])
        error = math.sqrt(own.var() / len(own) + expected.var() / len(expected))
        assert abs(own.mean() - expected.mean()) <= 4 * error


@pytest.mark.parametrize("model", [models.LeafWeighted(6), models.VariableSize(0.3, 0.7, (3, 9))])
def test_steps_that_a_user_counts_are_the_papers(model):
    trees = gs.sample("z2", model, replicas=8, draws=5, seed=SEED)
    assert trees.run.kernel == "ports" != gs.Ensemble("z2", model).sampler.kernel
    assert gs.diagnose(trees).acceptance_rates["sweeps"].value > 0.5
