"""The start that regraft grows by doubling."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.estimators.observables import observe_rows
from gpusubtree.models import Uniform
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from tests.laws.harness import SEED, SIGNIFICANCE


@pytest.mark.parametrize("spec", ["z2", "z3", "z4", "torus:127"])
@pytest.mark.parametrize("n", [32, 77, 127])
def test_it_is_a_tree_with_a_centre_of_symmetry(spec, n):
    graph = gs.graph(spec)
    trees = Batch(
        Uniform(n).sampler(graph), CpuBackend(), stream_key(1, Purpose.SAMPLE), 20
    ).fetch()
    assert (observe_rows(graph, trees, CpuBackend())["size"] == n).all()
    for parents, vertices in zip(trees.parent, trees.vertex, strict=True):
        sites = graph.unwrapped(parents, vertices)
        images = sites.min(axis=0) + sites.max(axis=0) - sites
        assert len({*map(tuple, sites)} & {*map(tuple, images)}) == n
    assert len(np.unique(trees.vertex, axis=0)) == 20


@pytest.mark.parametrize(("spec", "n"), [("z2", 33), ("z2", 150), ("z3", 100), ("z4", 64)])
def test_it_leads_to_the_law_of_a_long_run_from_a_line(spec, n):
    grown, plain = (
        gs.sample_observables(spec, model, replicas=4000, seed=SEED + seed)
        for seed, model in enumerate([Uniform(n), Uniform(n, start="line")])
    )
    assert (grown.run.sampler_version, plain.run.sampler_version) == (3, 2)
    for name in ("width", "height", "distance", "diameter", "gyration2", "leaves", "perimeter"):
        assert ks_2samp(grown[name], plain[name], method="asymp").pvalue > SIGNIFICANCE, name
