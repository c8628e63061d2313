"""The CUDA backend gives the CPU's trees, bit for bit."""

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Uniform
from tests.helpers import assert_same_trees, may_warn
from tests.laws.hosts import HOSTS

CASES = [
    ("z2", Uniform(60)),
    ("z3", Uniform(30, steps=3, start="line")),
    ("z4", Uniform(30, steps=3)),
    ("torus:30", Uniform(30, root=(3, 4), steps=3)),
    ("z2", Uniform(30, kernel="cycle-break", steps=3000)),
    ("grid:5x4", Uniform(9, kernel="exchange", steps=2000)),
    ("complete:40", Uniform(12, kernel="leaf", steps=2000)),
    (HOSTS["lollipop"].graph, Uniform(4)),
    (HOSTS["doubled"].graph, Uniform(3, kernel="cycle-break", root=2)),
    (HOSTS["bull"].graph, Uniform(1)),
]


@may_warn
@pytest.mark.parametrize(("graph", "model"), CASES, ids=str)
def test_sample_equals_the_cpus(host_card, graph, model):
    options = {"replicas": 70, "draws": 2, "seed": 2**64 - 5, "first_replica": 2**40}
    on_card = gs.sample(graph, model, device="cuda", **options)
    on_cpu = gs.sample(graph, model, device="cpu", **options)
    assert (on_card.run.device, on_cpu.run.device) == ("cuda:0", "cpu")
    assert_same_trees(on_card, on_cpu)
    assert on_card.diagnostics == on_cpu.diagnostics


def test_auto_takes_the_card_and_says_so(host_card, caplog):
    with caplog.at_level("INFO", "gpusubtree"):
        assert gs.sample("z2", Uniform(5), seed=1).run.device == "cuda:0"
    assert "Running on cuda:0" in caplog.text


def test_an_ensemble_stays_on_the_card(host_card):
    on_card, on_cpu = (
        gs.Ensemble("z2", Uniform(20), replicas=5, seed=3, device=device).advance(2)
        for device in ("cuda", "cpu")
    )
    assert not isinstance(on_card.state.links, np.ndarray)
    np.testing.assert_array_equal(on_card.state.links.get(), on_cpu.state.links)


def test_a_small_card_takes_more_batches(host_card):
    host_card.memory = 60_000
    on_card, on_cpu = (
        gs.sample("z2", Uniform(50), replicas=40, seed=3, device=d) for d in ("cuda", "cpu")
    )
    assert_same_trees(on_card, on_cpu)


def test_a_missing_card_is_named(host_card):
    with pytest.raises(gs.DeviceError, match="last card is cuda:0"):
        gs.sample("z2", Uniform(5), device="cuda:1")
