import math
from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.estimators.diagnostics import r_hat
from gpusubtree.models import EraseYoungest, Uniform
from tests.helpers import Cramped, assert_same_trees
from tests.laws.graphs import GRAPHS


def test_r_hat_passes_mixed_chains_and_fails_each_way_of_not_mixing():
    noise = np.random.default_rng(1).normal(size=(8, 400))
    chain = np.arange(8)[:, None]
    assert r_hat(noise) < 1.01
    assert r_hat(noise + 2 * (chain == 0)) > 1.1
    assert r_hat(noise * np.where(chain < 4, 1, 4)) > 1.1
    assert r_hat(noise + np.linspace(0, 3, 400)) > 1.1
    assert r_hat(0 * noise + chain) == math.inf
    assert r_hat(0 * noise) == 1


def test_a_short_burn_in_on_a_lattice_warns():
    with pytest.warns(gs.ConvergenceWarning, match="short of the calibrated .* Raise steps"):
        assert not gs.sample("z2", Uniform(200, steps=2), seed=1).diagnostics.converged


def test_a_given_burn_in_is_judged_by_a_pilot():
    graph = nx.barabasi_albert_graph(300, 2, seed=1)
    with pytest.warns(gs.ConvergenceWarning, match="Raise steps"):
        assert not gs.sample(graph, Uniform(20, steps=100), seed=1).diagnostics.converged
    trees = gs.sample(graph, Uniform(20, steps=100_000), seed=1)
    assert trees.diagnostics.converged
    assert trees.run.steps == 100_000


@pytest.fixture
def no_pilot(monkeypatch):
    """As for a chain too slow for a brief one."""
    monkeypatch.setattr("gpusubtree.run.burn_in.BRIEF_PILOT", 0)
    monkeypatch.setattr("gpusubtree.run.convergence.pilot._batches", None)


@pytest.mark.parametrize(
    ("graph", "model", "replicas", "method", "complaint"),
    [
        ("grid:4", Uniform(6, kernel="C", steps=20_000), 40, "replicas", None),
        ("torus:5", EraseYoungest(6, steps=20_000), 8, "replicas", None),
        ("grid:4", Uniform(6, kernel="C", steps=20_000), 1, "unchecked", "takes 4 replicas"),
        ("grid:4", Uniform(4, steps=20_000, start="line", kernel="C"), 8, "unchecked", "a start"),
        ("grid:4", Uniform(6, kernel="C", steps=100), 8, "replicas", "too few .* to 384"),
        (
            nx.barbell_graph(9, 12),
            Uniform(6, steps=20_000),
            32,
            "replicas",
            "32 replicas disagree on",
        ),
    ],
)
def test_a_given_burn_in_is_judged_by_its_own_replicas(
    no_pilot, graph, model, replicas, method, complaint
):
    with pytest.warns(gs.ConvergenceWarning, match=complaint) if complaint else nullcontext():
        found = gs.sample(graph, model, replicas=replicas, seed=1).diagnostics
    assert (found.method, found.converged) == (method, complaint is None)


def test_watching_changes_no_tree_and_no_verdict_depends_on_the_device(no_pilot, gpu):
    model, options = Uniform(6, kernel="C", steps=9000), {"replicas": 35, "seed": 1}
    expected = gs.Ensemble("grid:3", model, device="cpu", **options).advance(9000).trees()
    runs = [gs.sample("grid:3", model, device=x, **options) for x in ("cpu", Cramped(), "cuda")]
    for trees in runs:
        assert_same_trees(trees, expected)
        assert trees.diagnostics == runs[0].diagnostics


def test_a_store_gets_its_verdict_when_it_has_enough_replicas(no_pilot, command):
    line = "sample uniform -g grid:4 -n 6 --steps 20000 --seed 1"
    with pytest.warns(gs.ConvergenceWarning, match="Unchecked"):
        gs.sample("grid:4", Uniform(6, steps=20_000), seed=1, out="a.zarr")
    assert gs.open("a.zarr").diagnostics.method == "unchecked"
    assert "8 replicas settled" in command(f"{line} --replicas 9 -o a.zarr").err
    assert "NOT checked" in command(f"{line} --first-replica 9 -o b.zarr").out
    assert gs.merge(["b.zarr", "a.zarr"], "c.zarr").diagnostics.converged
    assert "8 replicas settled" in command(f"{line} --replicas 8").out


def test_a_bottleneck_is_reported(short_pilot):
    model = Uniform(6, kernel="by-degree")
    with pytest.warns(
        gs.ConvergenceWarning, match="disagree on .* try the kernel ports, or a root"
    ):
        trees = gs.sample(nx.barbell_graph(9, 12), model, replicas=4, seed=1)
    assert not trees.diagnostics.converged
    assert len(trees) == 4


@pytest.mark.parametrize(
    ("graph", "model"),
    [
        ("complete:3", Uniform(3, kernel="leaf")),
        ("complete:3", Uniform(3, kernel="leaf", start=[(0, 1), (1, 2)])),
        (GRAPHS["bull"].graph, Uniform(4, kernel="leaf")),
    ],
)
def test_a_frozen_or_reducible_chain_is_not_converged(short_pilot, graph, model):
    with pytest.warns(gs.ConvergenceWarning) as caught:
        assert not gs.sample(graph, model, seed=1).diagnostics.converged
    assert "reducible" in str(caught[0].message)
    assert "the kernel auto" in str(caught[1].message)


@pytest.mark.parametrize(
    ("graph", "n", "root"), [(nx.star_graph(5), 6, None), ("path:9", 4, 0), ("cycle:9", 9, None)]
)
def test_rightly_constant_observables_pass(graph, n, root):
    assert gs.sample(graph, Uniform(n, root, "by-degree"), seed=1).diagnostics.converged


@pytest.mark.parametrize(
    ("graph", "n", "kernel"),
    [
        ("z3", 9, "regraft"),
        ("torus:9", 9, "regraft"),
        ("torus:18x19", 19, "ports"),
        ("grid:30", 5, "ports"),
        ("honeycomb", 9, "ports"),
        ("z5", 9, "ports"),
        ("hypercube:20", 500, "ports"),
        ("torus:1000x1000x1000x1000x1000x1000", 2000, "ports"),
        (nx.random_regular_graph(3, 500, seed=1), 50, "cover"),
        (nx.random_regular_graph(3, 500, seed=1), 150, "ports"),
        (nx.karate_club_graph(), 8, "cover"),
        (nx.ladder_graph(100), 30, "exact"),
        (nx.disjoint_union(*[nx.grid_2d_graph(25, 25)] * 2), 50, "ports"),
        (nx.barabasi_albert_graph(3000, 2, seed=1), 50, "by-degree"),
        ("torus:2", 2, "exact"),
        ("torus:4", 4, "exact"),
        ("grid:6", 20, "exact"),
        ("complete:100000", 500, "exact"),
        ("tree:2", 500, "exact"),
        (nx.random_labeled_tree(3000, seed=1), 50, "exact"),
        (nx.disjoint_union(*[nx.complete_graph(20)] * 2), 5, "cover"),
        (nx.disjoint_union(*[nx.complete_graph(20)] * 2), 18, "anneal"),
        ("z2", 1, "direct"),
    ],
)
def test_auto_takes_the_best_valid_kernel(graph, n, kernel):
    assert Uniform(n).sampler(gs.graph(graph)).kernel == kernel


@pytest.mark.parametrize(("spec", "kernel"), [("grid:3", "by-degree"), ("honeycomb:2", "ports")])
def test_auto_keeps_the_unit_of_a_chain_that_is_tuned_or_stepped(spec, kernel):
    graph = gs.graph(spec)
    assert Uniform(3, steps=9).sampler(graph).kernel == kernel
    assert Uniform(3, thin=9).sampler(graph).kernel == kernel
    assert Uniform(3).stepper(graph).kernel == kernel
    assert Uniform(3, start="line").sampler(graph).kernel == "ports"
