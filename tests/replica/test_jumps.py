"""Walks that jump, against the plain walk. DLA's exact laws are in the table of laws."""

import itertools

import numpy as np
import pytest
from scipy.stats import ks_2samp, kstest

import gpusubtree as gs
from gpusubtree.models import DLA, InternalDLA
from gpusubtree.replica.geometry.jumps import exit_law
from tests.laws.definitions import last_steps
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED, SIGNIFICANCE


@pytest.mark.parametrize("radius", [1, 2, 3, 7, 8])
def test_a_jump_has_the_walks_exit_law(radius):
    square = [*itertools.product(range(1 - radius, radius), repeat=2)]
    exits = {head: p for (_, head, _), p in last_steps(GRAPHS["z2"], square, (0, 0))}
    expected = [exits[radius, y] for y in range(1 - radius, radius)]
    np.testing.assert_allclose(exit_law(radius), expected, rtol=1e-12)


def test_the_longest_jump_is_a_law():
    assert exit_law(2048).min() > 0
    assert exit_law(2048).sum() == pytest.approx(1 / 4, abs=1e-12)


@pytest.mark.parametrize(
    ("graph", "model", "n", "root"),
    [
        ("grid:29x22", DLA, 20, (0, 0)),
        ("torus:27x35", DLA, 20, (26, 2)),
        ("torus:9x40", DLA, 60, (3, 30)),
        ("z2", InternalDLA, 150, (-7, 3)),
        ("grid:40x30", InternalDLA, 120, (2, 29)),
        ("torus:9x40", InternalDLA, 130, (8, 0)),
    ],
)
def test_jumps_leave_the_law_alone(graph, model, n, root):
    jumping, plain = (
        gs.sample(graph, model(n, root, jumps), replicas=1500, seed=SEED + jumps)
        for jumps in (True, False)
    )
    assert (jumping.run.kernel, plain.run.kernel) == ("long-" * (model is DLA) + "jumps", "walk")
    first, second = gs.observe(jumping), gs.observe(plain)
    for name in ("width", "height", "depth", "leaves", "perimeter", "gyration2"):
        assert ks_2samp(first[name], second[name], method="asymp").pvalue > SIGNIFICANCE, name


@pytest.mark.parametrize(("name", "root"), [("z2", (0, 0)), ("grid:13x9", (1, 0))])
def test_the_last_particle_of_internal_dla_leaves_by_the_exact_law(name, root):
    """Given the cluster, its edge's place in the exact distribution function is uniform."""
    ambient, lots, places, jumped = GRAPHS[name], np.random.default_rng(SEED), [], 0
    square = {(abs(root[0] + x), abs(root[1] + y)) for x in range(-3, 4) for y in range(-3, 4)}
    for tree in gs.sample(ambient.graph, InternalDLA(90, root), replicas=600, seed=SEED):
        cluster, last = tree.nodes()[:-1], tree.edges(keys=True)[-1]
        arcs, probabilities = zip(
            *sorted(last_steps(ambient, cluster, root), key=lambda x: x[1]), strict=True
        )
        places.append(
            sum(probabilities[: arcs.index(last)]) + lots.random() * probabilities[arcs.index(last)]
        )
        jumped += square <= {*cluster}
    assert jumped > 500
    assert kstest(places, "uniform").pvalue > SIGNIFICANCE
