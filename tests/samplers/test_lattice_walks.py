"""Wilson's algorithm where most steps are taken by addition, many from one random word."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.models import Spanning
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.samplers.set_up import recorded_sampler
from gpusubtree.samplers.spanning import spanners
from tests.helpers import Cramped, assert_same_trees
from tests.laws import definitions
from tests.laws.graphs import box
from tests.laws.harness import SEED, SIGNIFICANCE, assert_follows, replicas_for

TREES = 4000


def test_the_law_is_uniform(monkeypatch):
    monkeypatch.setattr(spanners, "_USUAL_SHARE", 0)
    ambient = box("grid:4x3", (4, 3), periodic=False)
    law = definitions.spanning(ambient)
    trees = gs.sample(ambient.graph, Spanning(), replicas=replicas_for(law), seed=SEED)
    assert trees.run.sampler_version == 3
    assert_follows(trees, law)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("spec", ["grid:19x17", "torus:17", nx.grid_2d_graph(18, 18)], ids=str)
def test_an_edge_is_as_likely_as_its_effective_resistance(spec, version):
    graph = gs.graph(spec)
    sampler = recorded_sampler(Spanning(), graph, "wilson", version)
    assert sampler.version == version
    batch = Batch(sampler, CpuBackend(), stream_key(SEED, Purpose.SAMPLE), TREES)
    batch.run_to(0)
    parents, vertices, _ = batch.fetch()
    counts = np.zeros((graph.n_vertices,) * 2, int)
    np.add.at(counts, (vertices[:, 1:], np.take_along_axis(vertices, parents[:, 1:], axis=1)), 1)

    a, b = graph.edge_table()[:, :2].T
    incidence = np.eye(graph.n_vertices)[a] - np.eye(graph.n_vertices)[b]
    green = np.linalg.pinv(incidence.T @ incidence, hermitian=True)
    resistances = green[a, a] + green[b, b] - 2 * green[a, b]
    low, high = binom.interval(1 - SIGNIFICANCE / len(a), TREES, resistances)
    found = (counts + counts.T)[a, b]
    assert found.sum() == TREES * (graph.n_vertices - 1)
    assert ((low <= found) & (found <= high)).all()


def test_pauses_change_nothing():
    whole, paused = (
        gs.sample("torus:40", Spanning(), replicas=6, draws=2, seed=1, device=device)
        for device in ("cpu", Cramped(threads=1))
    )
    assert_same_trees(whole, paused)
