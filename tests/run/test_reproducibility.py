"""A tree depends only on the graph, the model, the seed, its replica and its draw."""

import dataclasses

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from benchmarks.networks import anonymous
from gpusubtree.models import Uniform
from tests.helpers import Cramped, assert_same_trees, may_warn
from tests.laws.graphs import GRAPHS

each_chain = pytest.mark.parametrize(
    ("graph", "model"),
    [
        ("z2", Uniform(80)),
        ("z2", Uniform(12, kernel="cycle-break")),
        ("torus:5", Uniform(8, kernel="by-degree")),
        (GRAPHS["lollipop"].graph, Uniform(4, root=5, kernel="by-degree")),
        (GRAPHS["lollipop"].graph, Uniform(4, kernel="anneal")),
        ("honeycomb", Uniform(300)),
        (anonymous(nx.grid_2d_graph(12, 12)), Uniform(60, kernel="ports")),
    ],
    ids=["regraft", "cycle-break", "torus", "pilot", "anneal", "ports", "ports with a pilot"],
)


@each_chain
def test_threads_batches_pauses_and_shards_change_nothing(graph, model):
    def sample(**options):
        return gs.sample(graph, model, **{"replicas": 7, "draws": 2, "seed": 5} | options)

    whole = sample(threads=1, device="cpu")
    assert_same_trees(whole, sample(threads=3, device="cpu"))
    assert_same_trees(whole, sample(device=Cramped(threads=1)))
    assert_same_trees(whole, sample(replicas=3), sample(replicas=4, first_replica=3))
    assert_same_trees(whole[::2], sample(draws=1))
    assert whole.replicas.tolist() == np.repeat(range(7), 2).tolist()


@may_warn
@each_chain
def test_an_ensemble_matches_sample_however_it_is_advanced_and_read(graph, model):
    ensemble = gs.Ensemble(graph, model, replicas=4, seed=9, first_replica=2)
    for steps in (0, 1, 30, 9):
        ensemble.advance(steps).trees()
    sampled = gs.sample(
        graph, dataclasses.replace(model, steps=40), replicas=4, seed=9, first_replica=2
    )
    assert_same_trees(ensemble.trees(), sampled)
    assert ensemble.trees().diagnostics == sampled.diagnostics


def test_a_drawn_seed_is_recorded():
    first, second = (gs.sample("z2", Uniform(40)) for _ in range(2))
    assert first.seed != second.seed
    assert_same_trees(first, gs.sample("z2", Uniform(40), seed=first.seed))


def test_seeds_and_replicas_do_not_share_streams():
    seeds = (0, 1, 2**32, 2**63, 2**64 - 1)
    runs = [gs.sample("z2", Uniform(40), replicas=3, seed=seed) for seed in seeds]
    assert len({tree.tobytes() for run in runs for tree in run.positions}) == 15
