"""A call that repeats the last one keeps its set-up, and gives what it would have given anyway."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree import models
from gpusubtree.run import warm
from tests.helpers import assert_same_trees

KARATE = gs.graph(nx.karate_club_graph(), weights="weight")
CASES = [
    (KARATE, models.Spanning()),
    (KARATE, models.Uniform(5)),
    (KARATE, models.Prim(9)),
    (KARATE, models.Forest()),
    ("torus:2x5", models.Spanning((1, 1))),
    ("z2", models.Pioneer(9)),
]


@pytest.fixture(autouse=True)
def however_slow(monkeypatch):
    monkeypatch.setattr(warm, "_MOST_SECONDS", np.inf)


@pytest.mark.parametrize(("graph", "model"), CASES, ids=repr)
def test_a_repeat_equals_a_first_call(graph, model):
    def call(seed, **options):
        return gs.sample(graph, model, replicas=2, seed=seed, first_replica=seed % 2, **options)

    repeats = [call(seed, device="cpu") for seed in range(4)]
    assert warm._last[0]._batch is not None
    for seed, trees in enumerate(repeats):
        warm._last.clear()
        first = call(seed, device="cpu")
        assert_same_trees(trees, first)
        assert (trees.run, trees.diagnostics) == (first.run, first.diagnostics)


def test_threads_do_not_share_a_run():
    def edges(seed):
        return gs.sample(KARATE, models.Spanning(), seed=seed, device="cpu")[0].edges()

    with ThreadPoolExecutor(4) as pool:
        assert [*pool.map(edges, range(200))] == [*map(edges, range(200))]


def test_what_may_have_changed_is_read_again(tmp_path):
    network, path = nx.path_graph(3), tmp_path / "edges.txt"
    for order in (4, 5):
        network.add_edge(0, order - 1)
        nx.write_edgelist(network, path, data=False)
        for source in (network, network, str(path), str(path)):
            assert gs.sample(source, models.Spanning(), device="cpu").sizes[0] == order
            assert not warm._last
