"""The hand-written kernel of `batched` gives the CPU's bits, however its threads share a tree."""

import pytest

import gpusubtree as gs
from gpusubtree.backends.raw import batched
from gpusubtree.backends.raw.batched import Shared
from gpusubtree.backends.raw.source import Variant
from gpusubtree.models import Uniform
from tests.backends.agreement import assert_advances_as_the_cpu, assert_sampler_advances_as_the_cpu
from tests.emulated_gpu import raw_kernels
from tests.emulated_gpu.machine import INTERPRETED
from tests.helpers import assert_same_trees


def chain(n, **options):
    return Uniform(n, kernel="batched", **options)


def keep_in_shared_memory(monkeypatch, shared):
    """Treat a small tree as a large one is treated, but with blocks of few threads."""
    within = batched.Workspace.within
    monkeypatch.setattr(batched.Workspace, "within", lambda *x: within(*x)._replace(shared=shared))
    monkeypatch.setattr(batched, "MOST_THREADS", {kind: {2: 64, 3: 64} for kind in Shared})
    monkeypatch.setattr(batched, "VERTICES_PER_BLOCK", 100)


@pytest.mark.parametrize(
    ("spec", "sizes"),
    [
        ("z2", [2, 3, 9, 64, 700]),
        ("z3", [2, 17, 400]),
        pytest.param("torus:3x40", [4, 50, 120], marks=pytest.mark.slow),
        ("torus:5x4x6", [7, 60, 119]),
    ],
)
def test_in_shared_memory(gpu, spec, sizes):
    for n in sizes:
        assert_advances_as_the_cpu(spec, chain(n), 2, 3, warm_up=5)
    assert_advances_as_the_cpu(spec, chain(sizes[1]), 19, 2, budget=1)


@pytest.mark.parametrize(
    ("spec", "shared"),
    [
        ("z2", Shared.NOTHING),
        ("torus:9x7x8", Shared.PIECES),
        pytest.param("z2", Shared.PIECES, marks=pytest.mark.slow),
        pytest.param("torus:9x7x8", Shared.NOTHING, marks=pytest.mark.slow),
    ],
)
def test_in_global_memory(gpu, monkeypatch, spec, shared):
    keep_in_shared_memory(monkeypatch, shared)
    assert_advances_as_the_cpu(spec, chain(330), 3, 2, warm_up=5)


@pytest.mark.parametrize("shared", [Shared.EVERYTHING, Shared.NOTHING])
def test_from_a_line_whose_branches_are_too_long_for_a_warp_to_check(gpu, monkeypatch, shared):
    keep_in_shared_memory(monkeypatch, shared)
    assert_advances_as_the_cpu("z2", chain(2200, start="line"), 1, 3)


@pytest.mark.parametrize(
    ("replicas", "can_cooperate", "blocks"),
    [(1, True, 3), (2, True, 4), (5, True, 5), (1, False, 1)],
)
def test_too_few_trees_to_fill_the_gpu_get_several_blocks(
    emulated_gpu, monkeypatch, replicas, can_cooperate, blocks
):
    keep_in_shared_memory(monkeypatch, Shared.NOTHING)
    emulated_gpu.gpus[0].multiprocessors, emulated_gpu.gpus[0].can_cooperate = 4, can_cooperate
    assert_advances_as_the_cpu("z2", chain(300), replicas, 2, warm_up=5)
    shape = emulated_gpu.raw_launches[-1].shape
    assert (shape.blocks, shape.is_cooperative) == (blocks, blocks > replicas)


@pytest.mark.parametrize(
    ("n", "shared", "blocks"),
    [(4000, Shared.EVERYTHING, 1), (9000, Shared.PIECES, 1), (17_000, Shared.NOTHING, 2)],
)
def test_the_ptx_at_sizes_that_need_each_kind_of_memory(emulated_gpu, n, shared, blocks):
    emulated_gpu.build, emulated_gpu.gpus[0].shared_bytes = INTERPRETED, 99 * 1024
    assert_advances_as_the_cpu("z2", chain(n), 1, 1, warm_up=15)
    code, shape, _ = emulated_gpu.raw_launches[-1]
    assert f"-DSHARED={shared:d}" in code.macros
    assert (shape.blocks, shape.threads_per_block >= 512) == (blocks, True)


@pytest.mark.parametrize("replicas", [2, 17])
def test_a_few_large_trees_are_set_up_and_read_by_the_host(emulated_gpu, monkeypatch, replicas):
    monkeypatch.setattr("gpusubtree.backends.cuda._BYTES_PER_THREAD", 1)
    monkeypatch.setattr("gpusubtree.run.job.check_once", lambda *_: None)
    on_gpu, on_cpu = (
        gs.sample("z2", chain(20), replicas=replicas, seed=1, device=x) for x in ("cuda", "cpu")
    )
    assert_same_trees(on_gpu, on_cpu)
    assert (emulated_gpu.launches == emulated_gpu.raw_launches) == (replicas == 2)


def test_a_draw_that_would_be_unfair_is_passed_over(gpu):
    """So few draws are, at sizes that can be tested, that here half of them are said to be."""
    sampler = chain(80).stepper(gs.graph("z2"))
    strict = sampler.with_program(move=sampler.program.move._replace(least_fraction=2**31))
    assert_sampler_advances_as_the_cpu(strict, 2, 3)


@pytest.mark.parametrize(
    ("spec", "n", "shared"),
    [("z2", 1300, Shared.EVERYTHING), ("torus:6", 30, Shared.PIECES), ("z3", 200, Shared.NOTHING)],
)
def test_there_is_no_race(racing_gpu, monkeypatch, spec, n, shared):
    keep_in_shared_memory(monkeypatch, shared)
    assert_advances_as_the_cpu(spec, chain(n), 1, 2, warm_up=10)


def test_a_removed_barrier_is_caught(racing_gpu, monkeypatch):
    source, barrier = Variant("batched", ()).source, "      group.sync();\n      move_movers("
    assert source.count(barrier) == 1
    monkeypatch.setattr(Variant, "source", source.replace(barrier, "move_movers("))
    with pytest.raises((gs.DeviceError, AssertionError)):
        assert_advances_as_the_cpu("z2", chain(600), 1, 2, warm_up=10)
    reports = [str(racing_gpu.crashes.pop()) for _ in racing_gpu.crashes[:]]
    assert racing_gpu.build != raw_kernels.THREAD or "data race" in reports[0]


def test_too_small_a_workspace_is_reported(emulated_gpu, monkeypatch):
    monkeypatch.setattr(batched.Workspace, "shared_words", 100)
    with pytest.raises(gs.DeviceError, match="too little shared memory"):
        gs.sample("z2", chain(60), device="cuda")
