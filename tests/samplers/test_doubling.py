"""The start that regraft, batched and ports grow by doubling."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import ks_2samp, ttest_ind

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.estimators.observables import observe_rows
from gpusubtree.models import Uniform
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from tests.laws.harness import SEED, SIGNIFICANCE


@pytest.mark.parametrize(
    ("spec", "n"),
    [
        *((spec, n) for spec in ("z2", "z3", "z4", "torus:127") for n in (32, 77, 127)),
        *((spec, 126) for spec in ("z6", "honeycomb", "triangular", "torus:99", "honeycomb:70")),
    ],
)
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


@pytest.mark.parametrize(
    ("spec", "n", "kernel"),
    [
        *((spec, n, "auto") for spec, n in [("z2", 33), ("z2", 150), ("z3", 100), ("z4", 64)]),
        *((spec, n, "auto") for spec, n in [("honeycomb", 99), ("z6", 50)]),
        *((spec, n, "batched") for spec, n in [("z2", 33), ("torus:140", 140), ("z3", 100)]),
    ],
)
def test_it_leads_to_the_law_of_a_long_run_from_a_line(spec, n, kernel):
    grown, plain = (
        gs.sample_observables(spec, model, replicas=4000, seed=SEED + seed)
        for seed, model in enumerate(Uniform(n, None, kernel, start=x) for x in (None, "line"))
    )
    assert grown.run.sampler_version == plain.run.sampler_version + 1
    assert differing(grown, plain) == []
    # The control is the doubled tree itself, before any sweep at its full size.
    sampler = Uniform(n, None, kernel).sampler(gs.graph(spec))
    unswept = Batch(sampler, CpuBackend(), stream_key(SEED, Purpose.SAMPLE), 1000)
    assert differing(unswept.observe(), plain) != []


def differing(first, second):
    """Means are compared too, since ties leave the Kolmogorov-Smirnov test little power."""
    tests = partial(ks_2samp, method="asymp"), partial(ttest_ind, equal_var=False)
    names = "width", "height", "distance", "diameter", "gyration2", "leaves", "perimeter"
    return [
        x for x in names if min(test(first[x], second[x]).pvalue for test in tests) < SIGNIFICANCE
    ]


@pytest.mark.parametrize("kernel", ["ports", "batched"])
def test_an_image_that_meets_its_tree_round_a_torus_is_made_up_with_leaves(monkeypatch, kernel):
    monkeypatch.setattr("gpusubtree.samplers.uniform.batched._WIDTHS_ACROSS", 0)
    monkeypatch.setattr("gpusubtree.samplers.uniform.doubling._WIDTHS_ACROSS", 0)
    trees = gs.sample("torus:9", Uniform(70, kernel=kernel), replicas=50, seed=1)
    assert trees.run.sampler_version == 2
    assert all(len({*tree.nodes()}) == 70 for tree in trees)
