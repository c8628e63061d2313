"""The hand-written kernels give the CPU's bits, and the sanitizers find no fault in them."""

import subprocess

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.backends import CpuBackend, choose_backend
from gpusubtree.backends.raw import plans
from gpusubtree.backends.raw.source import Variant
from gpusubtree.models import Uniform
from gpusubtree.replica.core.layout import map_leaves
from gpusubtree.replica.core.lifecycle import advance
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.samplers.uniform import tuning
from tests.emulated_gpu import raw_kernels


def assert_advances_as_the_cpu(spec, model, replicas, steps, budget=2**40, warm_up=0):
    """The CPU starts and finishes each replica; the GPU takes it over in between."""
    sampler, cpu, gpu = (
        model.sampler(gs.graph(spec)),
        CpuBackend(),
        choose_backend("cuda", None, "raw"),
    )
    plain, mixed = (Batch(sampler, cpu, stream_key(7, Purpose.SAMPLE), replicas) for _ in range(2))
    mixed.run_to(warm_up)
    cpu.launch(
        advance, replicas, sampler.move, mixed.replicas, warm_up + 1, 40
    )  # stops in mid-sweep
    target = warm_up + steps
    move, state = gpu.allocate((sampler.move, mixed.replicas), replicas)
    while gpu.fetch(state.steps).min() < target:
        gpu.launch(advance, replicas, move, state, target, budget)
    mixed.replicas = map_leaves(lambda x: gpu.fetch(x) if hasattr(x, "get") else x, state)
    for time in (target, target + steps):
        for batch in (plain, mixed):
            batch.run_to(time)
        np.testing.assert_equal(mixed.columns(), plain.columns())
        np.testing.assert_array_equal(mixed.replicas.rng, plain.replicas.rng)


@pytest.fixture(params=["shared", "global", "thread"])
def mapping(request, monkeypatch):
    """Forces each way of laying regraft on a GPU."""
    monkeypatch.setattr(plans, "LEAST_N_FOR_A_WARP", 2**62 if request.param == "thread" else 0)
    if request.param == "global":
        monkeypatch.setattr(plans, "shared_bytes_for", lambda *_: 2**30)
    return request.param


@pytest.mark.parametrize("spec", ["z2", "z3", "z4"])
def test_regraft(gpu, mapping, spec):
    for n, start in [(2, "line"), (3, "line"), (8, "line"), (34, "rectangle"), (150, "line")]:
        assert_advances_as_the_cpu(spec, Uniform(n, start=start), replicas=3, steps=6)
    assert_advances_as_the_cpu(spec, Uniform(90), replicas=3, steps=2, budget=300)
    assert_advances_as_the_cpu(spec, Uniform(12), replicas=67, steps=3)


@pytest.mark.parametrize("size", ["under 48 KB", "the last that fits", "the first that does not"])
def test_regraft_on_both_sides_of_the_shared_memory_limits(gpu, size):
    limit = choose_backend("cuda")._limits.shared_bytes
    last = next(n for n in range(10**5) if plans.shared_bytes_for(n + 1) > limit)
    n = {"under 48 KB": 1000, "the last that fits": last}.get(size, last + 1)
    assert_advances_as_the_cpu("z2", Uniform(n), replicas=3, steps=2, warm_up=20)
    if gpu:
        assert (gpu.raw_launches[-1].shared > 0) == (n <= last)
        assert (gpu.raw_launches[-1].shared > 48 * 1024) == (n == last)


@pytest.mark.parametrize(
    ("kernel", "specs"),
    [
        ("cycle-break", ["z2"]),
        ("cycle-break", ["z3"]),
        ("cycle-break", ["z4"]),
        ("cycle-break", ["torus:6x5", "grid:6x5", "torus:1x40", "grid:2x20", "torus:40000"]),
        ("cycle-break", ["torus:3x4x3", "grid:3x3x4"]),
        ("leaf", ["z2"]),
        ("leaf", ["grid:3x2x3x2", "torus:3x3x3x3"]),
        ("exchange", ["torus:6x5", "grid:6x5"]),
    ],
    ids=str,
)
def test_the_papers_kernels(gpu, kernel, specs):
    for spec in specs:
        root = (0,) * gs.graph(spec).dimension
        for model in (
            Uniform(3, kernel=kernel),
            Uniform(30, kernel=kernel),
            Uniform(21, root, kernel),
        ):
            assert_advances_as_the_cpu(spec, model, replicas=67, steps=3000, budget=2500)


def test_the_clock_of_visits_wraps_round(gpu):
    # Each cycle takes 2n of its 2^28 ticks.
    assert_advances_as_the_cpu(
        "z2", Uniform(40_000, kernel="cycle-break"), replicas=2, steps=20_000
    )


@pytest.fixture
def racing_gpu(emulated_gpu):
    """Lanes as threads under ThreadSanitizer, or where it cannot start, in shuffled orders."""
    idle = raw_kernels.program_for("void idle() {}", "idle", (), raw_kernels.THREAD)
    if subprocess.run([idle, "1", "32", "0"], input=b"", capture_output=True).returncode == 0:
        emulated_gpu.build = raw_kernels.THREAD
    return emulated_gpu


@pytest.mark.parametrize("spec", ["z2", "z3"])
def test_regraft_has_no_race(racing_gpu, mapping, spec):
    assert_advances_as_the_cpu(spec, Uniform(80), replicas=2, steps=2, budget=3000, warm_up=5)


@pytest.mark.parametrize("mapping", ["global", "thread"], indirect=True)
def test_renumbering(gpu, mapping, monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_N_TO_RENUMBER", 0)
    for spec, n in [("z2", 2), ("z2", 90), ("z3", 40), ("z4", 40)]:
        assert_advances_as_the_cpu(spec, Uniform(n), replicas=3, steps=4, budget=2000)


def test_renumbering_has_no_race(racing_gpu, monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_N_TO_RENUMBER", 0)
    assert_advances_as_the_cpu("z2", Uniform(80), replicas=1, steps=2, warm_up=5)


def test_the_papers_kernel_has_no_race(racing_gpu):
    assert_advances_as_the_cpu("z2", Uniform(30, kernel="cycle-break"), replicas=35, steps=2000)


def break_the_source(monkeypatch, right, wrong):
    source = Variant("regraft", ()).source
    assert source.count(right) == 1
    monkeypatch.setattr(Variant, "source", source.replace(right, wrong))
    monkeypatch.setattr(plans, "LEAST_N_FOR_A_WARP", 0)


def test_a_removed_warp_sync_is_caught(racing_gpu, monkeypatch):
    break_the_source(monkeypatch, "team::sync();  // every lane has finished reading", "//")
    with pytest.raises((raw_kernels.KernelFailure, AssertionError)) as caught:
        assert_advances_as_the_cpu("z2", Uniform(80), replicas=2, steps=2, warm_up=5)
    assert racing_gpu.build != raw_kernels.THREAD or "data race" in str(caught.value)


def test_an_overrun_of_shared_memory_is_caught(emulated_gpu, monkeypatch):
    break_the_source(
        monkeypatch, "tree.site = shared_memory;", "tree.site = shared_memory + 64; bytes += 512;"
    )
    with pytest.raises(raw_kernels.KernelFailure, match=r"(?s)AddressSanitizer.*\.cuh?:\d+"):
        assert_advances_as_the_cpu("z2", Uniform(80), replicas=1, steps=1)
