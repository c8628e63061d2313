import json
import math
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binomtest

import gpusubtree as gs
from benchmarks.networks import hubs_on_a_path
from gpusubtree.backends import CpuBackend
from gpusubtree.columns import joined
from gpusubtree.estimators.observables import Observables
from gpusubtree.models import Uniform
from gpusubtree.replica.chains.annealing import anneal
from gpusubtree.replica.chains.release import release
from gpusubtree.run.job import Job, run_batches
from gpusubtree.samplers.set_up import sampler_of
from gpusubtree.trees import Run
from tests.helpers import Cramped, assert_same_trees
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


@pytest.mark.parametrize(("name", "n", "root"), [("lollipop", 4, None), ("doubled", 3, 1)])
@pytest.mark.parametrize("sweeps", [0, 2])
def test_ports_takes_over_a_populations_trees(name, n, root, sweeps):
    graph = GRAPHS[name].graph
    run = Run(Uniform(n, root), SEED, 3000, 1, 0, "anneal", 4, sweeps, 1, "cpu", 64, 2048)
    batches = run_batches(Job(sampler_of(run, graph), run, False), CpuBackend())
    assert_follows(gs.Trees(graph, joined(batches), run, None), uniform_law(GRAPHS[name], n, root))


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
def test_intervals_cover_the_exact_count_at_their_rate(monkeypatch, graph, n, root):
    monkeypatch.setattr("gpusubtree.run.annealing.route.LARGEST_SURVEYED", 0)  # only growth
    graph, seeds = gs.graph(graph), 200
    truth = math.log(gs.count(graph, n, root))
    options = {"populations": 8, "population_size": 64, "threads": 1}
    estimates = [gs.estimate_count(graph, n, root, seed, **options) for seed in range(seeds)]
    for level in (0.68, 0.95):
        covered = sum(low <= truth <= high for low, high in (e.interval(level) for e in estimates))
        assert binomtest(covered, seeds, level).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    ("graph", "n"),
    [("grid:3", 1), ("grid:3", 2), ("tree:2", 12), ("torus:4", 7), ("complete:30", 30)],
)
def test_default_settings_find_the_count(graph, n):
    estimate = gs.estimate_count(graph, n, seed=SEED)
    assert abs(estimate.log_count - math.log(gs.count(graph, n))) <= 4 * estimate.error < 0.1


def test_annealing_agrees_with_the_cover(monkeypatch):
    """On a graph too large to count, with stages that add several vertices."""
    monkeypatch.setattr("gpusubtree.samplers.uniform.annealed._VERTICES_PER_ADDED", 3)
    graph = gs.graph(nx.powerlaw_cluster_graph(300, 2, 0.5, seed=1))
    for root in (None, 250):
        exact, annealed = (
            gs.estimate_count(graph, 18, root, SEED, population_size=size) for size in (None, 256)
        )
        assert (exact.method, annealed.method) == ("cover", "anneal")
        error = math.hypot(exact.error, annealed.error)
        assert abs(exact.log_count - annealed.log_count) < 4 * error < 0.15
    models = Uniform(18, kernel="cover"), Uniform(18, kernel="anneal", steps=0)
    found = [gs.statistics(gs.sample(graph, model, replicas=2000, seed=SEED)) for model in models]
    for name in ("leaves", "distance", "perimeter"):
        a, b = (statistics.observables[name] for statistics in found)
        assert abs(a.mean - b.mean) < 4 * math.hypot(a.error, b.error)


def test_a_far_dense_region_gets_its_share(short_pilot, caplog):
    """A clique holds under 1% of the trees of 10 vertices, and most of those of 30."""
    n, bulk = 30, hubs_on_a_path(hubs=40, degree=280, gap=40)
    graph = gs.graph(nx.Graph([*nx.complete_graph(range(-n, 0)).edges, (-1, 0), *bulk.edges]))

    def share_and_count(size):
        in_clique = gs.count(f"complete:{n}", size)
        in_clique += sum(gs.count(f"complete:{n}", part, root=0) for part in range(1, size))
        count = in_clique + gs.count(bulk, size)
        return in_clique / count, count

    share, count = share_and_count(n)
    assert share_and_count(10)[0] < 0.01 < 0.6 < share < 0.9
    with caplog.at_level("INFO", "gpusubtree"):
        assert gs.sample(graph, Uniform(n), seed=SEED).diagnostics.converged
    assert "auto chose anneal: pilot chains of by-degree stayed in different places" in caplog.text

    trees = gs.sample(graph, Uniform(n, kernel="anneal", steps=0), replicas=2048, seed=SEED)
    by_population = (trees.vertices.min(axis=1) < n).reshape(-1, trees.run.kin).mean(axis=1)
    error = by_population.std(ddof=1) / math.sqrt(len(by_population))
    assert abs(by_population.mean() - share) < 4 * error < 0.08
    estimate = gs.estimate_count(graph, n, seed=SEED)
    assert abs(estimate.log_count - math.log(count)) < 4 * estimate.error < 0.2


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
    with pytest.warns(gs.ConvergenceWarning, match="spread of .* budget .* biased. Try a smaller"):
        trees = gs.sample("grid:30", Uniform(60, kernel="anneal", steps=0), seed=1)
    assert not trees.diagnostics.converged
    with pytest.warns(gs.ConvergenceWarning, match="Raise the population size"):
        assert not gs.estimate_count("grid:30", 100, seed=1, population_size=2).converged


def test_the_command(command):
    report = json.loads(command("count -g z2 -n 12 --estimate --seed 1 --json").out)
    assert abs(report["log_count"] - math.log(12 * 3150362)) < 4 * report["error"]
    assert "e+7 +- " in command("count -g z2 -n 12 --estimate --seed 1").out
    assert "Give -n" in command("count -g z2 --estimate", status=2).err


@pytest.mark.parametrize("by_basins", [False, True])
def test_a_stage_pauses_as_its_device_needs_and_gives_the_same_count(by_basins, monkeypatch):
    portions = []

    class Watched(Cramped):
        def launch(self, routine, rows, *arguments):
            if routine is (release if by_basins else anneal):
                portions.append(arguments[-2])
            return super().launch(routine, rows, *arguments)

    monkeypatch.setattr("gpusubtree.run.annealing.stages._LEAST_STEPS", 3)
    monkeypatch.setattr("gpusubtree.run.annealing.route._growth_will_do", lambda _: False)
    graph = nx.barbell_graph(7, 9) if by_basins else "z2"
    options = {"seed": 1, "populations": 2, "population_size": 16}
    with warnings.catch_warnings(action="ignore"):  # such small populations may well differ
        paused = gs.estimate_count(graph, 12, device=Watched(), **options)
        assert paused.log_count == gs.estimate_count(graph, 12, **options).log_count
    assert max(portion.steps for portion in portions) == 3
    assert any(not (portion.is_first or portion.is_last) for portion in portions)
