"""The PTX that NVIDIA's compiler makes gives the CPU's bits, and its work is counted rightly."""

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.backends.raw.source import Variant
from gpusubtree.models import DLA, Spanning, Uniform
from tests.backends.agreement import assert_advances_as_the_cpu
from tests.emulated_gpu.compiler import KernelFailure
from tests.emulated_gpu.machine import INTERPRETED


@pytest.fixture
def interpreting_gpu(emulated_gpu):
    emulated_gpu.build = INTERPRETED
    return emulated_gpu


@pytest.mark.parametrize(
    ("graph", "model", "form"),
    [
        ("z2", Uniform(300, kernel="batched"), "raw"),
        ("torus:7x5x6", Uniform(60, kernel="batched"), "raw"),
        ("z2", Uniform(80), "warp"),
        ("z3", Uniform(80), "shared"),
        ("honeycomb", Uniform(50), "raw"),
        ("torus:18", Spanning(), "raw"),
        ("z2", DLA(20), "raw"),
        (nx.karate_club_graph(), Uniform(6, kernel="cover"), "raw"),
        ("z2", Uniform(30, kernel="cycle-break"), "raw"),
    ],
    ids=str,
)
def test_the_ptx_of_each_kernel_gives_the_cpus_trees(interpreting_gpu, graph, model, form):
    steps = 300 if getattr(model, "kernel", "") == "cycle-break" else 3
    assert_advances_as_the_cpu(graph, model, 3, steps, form, warm_up=5)
    assert all(launch.counts.instructions > 0 for launch in interpreting_gpu.raw_launches)


def test_a_bug_that_only_the_ptx_has_is_caught(interpreting_gpu, monkeypatch):
    """The host's build never compiles this line, so no sanitizer could see the fault."""
    source, right = Variant("batched", ()).source, "return __reduce_add_sync(EVERYONE, value);"
    assert source.count(right) == 1
    monkeypatch.setattr(Variant, "source", source.replace(right, right.replace(";", " / 2;")))
    with pytest.raises((AssertionError, gs.DeviceError)):
        assert_advances_as_the_cpu("z2", Uniform(300, kernel="batched"), 3, 3, warm_up=5)
    assert all(isinstance(crash, KernelFailure) for crash in interpreting_gpu.crashes)
    interpreting_gpu.crashes.clear()


def counts_of(machine, body, threads=32):
    """Run some lines of a kernel, which has `thread`, 1024 `cells` and 1024 `shared` words."""
    import cupy

    source = f"""extern __shared__ int words[];
    extern "C" __global__ void lines(volatile int* cells) {{
      volatile int* shared = words; int thread = threadIdx.x; {body} }}"""
    cupy.cuda.Device(0).use()
    cells = cupy.zeros(1024, np.int32)
    cupy.RawKernel(source, "lines")((1,), (threads,), (cells,), shared_mem=4096)
    return machine.launches[-1].counts


@pytest.mark.parametrize(("stride", "conflicts"), [(0, 0), (1, 0), (2, 1), (3, 0), (32, 31)])
def test_words_in_one_bank_take_a_pass_each(interpreting_gpu, stride, conflicts):
    counts = counts_of(interpreting_gpu, f"shared[{stride} * thread] = 1;")
    assert (counts.shared_requests, counts.bank_conflicts, counts.sectors) == (1, conflicts, 0)


@pytest.mark.parametrize(("stride", "sectors"), [(0, 1), (1, 4), (2, 8), (8, 32), (16, 32)])
def test_a_request_touches_sectors_of_32_bytes(interpreting_gpu, stride, sectors):
    assert counts_of(interpreting_gpu, f"cells[{stride} * thread] = 1;").sectors == sectors


def test_lanes_that_part_run_in_turn_and_meet_again(interpreting_gpu):
    def requests(rounds):
        loop = f'_Pragma("unroll 1") for (int i = 0; i < {rounds}; i++) shared[thread] = i;'
        return counts_of(interpreting_gpu, f"{loop} shared[thread] = -1;").shared_requests

    assert (requests("thread"), requests("thread % 4")) == (31 + 1, 3 + 1)


def test_a_warp_at_a_barrier_holds_its_slot(interpreting_gpu):
    loop = '_Pragma("unroll 1") for (int i = 0; i < (thread < 32) * 500; i++) shared[thread] = i;'
    counts = counts_of(interpreting_gpu, f"{loop} __syncthreads();", threads=128)
    assert 3.8 < counts.held_slots / counts.instructions <= 4
