import json
import math

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binomtest

import gpusubtree as gs
from gpusubtree.estimators.observables import Observables
from gpusubtree.models import Uniform
from tests.helpers import assert_same_trees
from tests.laws.exact import uniform_law
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED, SIGNIFICANCE, assert_follows


@pytest.mark.parametrize(
    ("name", "n", "root"),
    [("lollipop", 4, None), ("doubled", 3, 1), ("grove", 3, None), ("z2", 4, None)],
    ids=str,
)
def test_populations_alone_give_the_uniform_law(name, n, root):
    model = Uniform(n, root, "anneal", steps=0 if GRAPHS[name].vertices else 1)
    trees = gs.sample(GRAPHS[name].graph, model, replicas=6000, seed=SEED)
    assert (trees.diagnostics.converged, trees.diagnostics.method) == (True, "anneal")
    assert_follows(trees, uniform_law(GRAPHS[name], n, root))


@pytest.mark.parametrize(
    ("graph", "n", "root"),
    [
        (nx.karate_club_graph(), 7, None),
        ("grid:4", 7, (0, 0)),
        ("z2", 6, None),
        ("torus:3", 6, None),
    ],
    ids=["karate", "grid", "z2", "torus"],
)
def test_intervals_cover_the_exact_count_at_their_rate(graph, n, root):
    graph, seeds = gs.graph(graph), 200
    truth = math.log(gs.count(graph, n, root))
    options = {"populations": 8, "population_size": 64, "threads": 1}
    estimates = [gs.estimate_count(graph, n, root, seed, **options) for seed in range(seeds)]
    for level in (0.68, 0.95):
        covered = sum(low <= truth <= high for low, high in (e.interval(level) for e in estimates))
        assert binomtest(covered, seeds, level).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(("graph", "n"), [("grid:3", 1), ("grid:3", 2), ("tree:2", 12)])
def test_default_settings_find_the_count(graph, n):
    estimate = gs.estimate_count(graph, n, seed=SEED)
    assert abs(estimate.log_count - math.log(gs.count(graph, n))) <= 4 * estimate.error < 0.1


@pytest.mark.parametrize(
    ("small", "large", "n", "kernel"), [(18, 20, 8, "ports"), (19, 20, 16, "anneal")]
)
def test_auto_gives_two_cliques_their_shares(small, large, n, kernel, short_pilot, caplog):
    """A small tree can jump from one to the other, and a large one mostly meets itself."""
    path = 150
    graph = nx.disjoint_union(nx.complete_graph(small), nx.lollipop_graph(large, path))
    graph.add_edge(0, len(graph) - 1)
    with caplog.at_level("INFO", "gpusubtree"):
        trees = gs.sample(graph, Uniform(n), replicas=4000, seed=SEED)
    assert ("auto turned to the kernel anneal" in caplog.text) == (kernel == "anneal")
    assert (trees.run.kernel, trees.diagnostics.converged) == (kernel, True)

    def trees_touching(k):
        """Those within the clique, and those through its one vertex on the path."""
        with_tail = sum(gs.count(f"complete:{k}", size, root=0) for size in range(1, n))
        return gs.count(f"complete:{k}", n) + with_tail

    share = trees_touching(small) / (trees_touching(small) + trees_touching(large) + path - n + 1)
    by_population = (trees.vertices.min(axis=1) < small).reshape(-1, trees.run.kin).mean(axis=1)
    error = by_population.std(ddof=1) / math.sqrt(len(by_population))
    assert abs(by_population.mean() - share) < 4 * error < 0.04


def test_shards_may_split_a_population_and_a_store_remembers_kin(tmp_path):
    graph, model = GRAPHS["lollipop"].graph, Uniform(4, kernel="anneal")
    whole = gs.sample(graph, model, replicas=100, seed=1, out=tmp_path / "whole")
    parts = [gs.sample(graph, model, replicas=50, seed=1, first_replica=i) for i in (0, 50)]
    assert_same_trees(whole, *parts)
    assert whole.run.kin == parts[0].run.kin > 1


def test_errors_come_from_the_spread_between_populations():
    trees = gs.sample(GRAPHS["lollipop"].graph, Uniform(4, kernel="anneal"), replicas=128, seed=1)
    values = gs.observe(trees) | {"depth": np.arange(128.0) // trees.run.kin}
    found = gs.statistics(Observables(values, trees.graph, trees.run, trees.diagnostics))
    means = np.unique(values["depth"])
    expected = means.std(ddof=1) / math.sqrt(len(means))
    assert found.observables["depth"].error == pytest.approx(expected)


def test_populations_that_disagree_are_reported(monkeypatch):
    monkeypatch.setattr("gpusubtree.run.annealing.pilot.BUDGET", 1)
    graph = nx.lollipop_graph(20, 3000)
    with pytest.warns(gs.ConvergenceWarning, match="spread of .* biased"):
        assert not gs.sample(graph, Uniform(9, kernel="anneal"), seed=1).diagnostics.converged
    with pytest.warns(gs.ConvergenceWarning, match="Raise the population size"):
        assert not gs.estimate_count(graph, 9, seed=1).converged


def test_the_command(command):
    report = json.loads(command("count -g z2 -n 12 --estimate --seed 1 --json").out)
    assert abs(report["log_count"] - math.log(12 * 3150362)) < 4 * report["error"]
    assert "e+7 +- " in command("count -g z2 -n 12 --estimate --seed 1").out
    assert "Give -n" in command("count -g z2 --estimate", status=2).err
