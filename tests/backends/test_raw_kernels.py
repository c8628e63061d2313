"""The hand-written kernels give the CPU's bits, and the sanitizers find no fault in them."""

import re
from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from benchmarks.networks import mesh
from gpusubtree.backends import inventory
from gpusubtree.backends.raw.chains import shared_bytes_for
from gpusubtree.backends.raw.source import Variant
from gpusubtree.models import DLA, Gibbs, Spanning, Uniform
from gpusubtree.samplers.set_up import recorded_sampler
from gpusubtree.samplers.uniform import tuning
from tests.backends.agreement import assert_advances_as_the_cpu, assert_sampler_advances_as_the_cpu
from tests.emulated_gpu import raw_kernels
from tests.emulated_gpu.compiler import KernelFailure
from tests.helpers import open_square
from tests.laws.graphs import GRAPHS


@pytest.fixture
def pausing_gpu(emulated_gpu, monkeypatch):
    """Has a watchdog, and allows a launch so few rounds that it pauses in every phase."""
    emulated_gpu.gpus[0].has_watchdog, emulated_gpu.build = True, raw_kernels.PLAIN
    monkeypatch.setattr("gpusubtree.backends.cuda._ROUNDS_PER_LAUNCH", 7)
    return emulated_gpu


@pytest.mark.parametrize("form", ["warp", "shared"])
@pytest.mark.parametrize("spec", ["z2", "z3", "z4"])
def test_regraft(gpu, form, spec):
    for n, start in [(2, "line"), (3, "line"), (8, "line"), (34, "rectangle"), (150, "line")]:
        assert_advances_as_the_cpu(spec, Uniform(n, start=start), 3, 6, form)
    assert_advances_as_the_cpu(spec, Uniform(90), 3, 2, form, budget=300)
    assert_advances_as_the_cpu(spec, Uniform(12), 67, 3, form)


@pytest.mark.parametrize("form", ["warp", "shared"])
def test_swaps_on_both_sides_of_the_longest_cycle(gpu, form):
    for side in (32, 33):
        chain = Uniform(4 * side, start=open_square(side)).sampler(gs.graph("z2"))
        swaps = chain.with_program(
            move=chain.program.move._replace(moves=0 * chain.program.move.moves)
        )
        assert_sampler_advances_as_the_cpu(swaps, 8, 6, form)


@pytest.mark.parametrize("size", ["under 48 KB", "the last that fits", "the first that does not"])
def test_regraft_on_both_sides_of_the_shared_memory_limits(gpu, size):
    limit = inventory.gpus()[0].shared_bytes
    last = next(n for n in range(10**5) if shared_bytes_for(n + 1) > limit)
    n = {"under 48 KB": 1000, "the last that fits": last}.get(size, last + 1)
    assert_advances_as_the_cpu("z2", Uniform(n), 3, 2, "shared", warm_up=20)
    if gpu:
        assert (gpu.raw_launches[-1].shape.shared_bytes > 0) == (n <= last)
        assert (gpu.raw_launches[-1].shape.shared_bytes > 48 * 1024) == (n == last)


def by_ports(n, root=None):
    return Uniform(n, root, "ports")


PORTS_CASES = {
    "lattices": [
        ("honeycomb", by_ports(70)),
        ("z5", by_ports(40)),
        ("triangular:9", by_ports(60)),
        ("torus:2x9", by_ports(12, (1, 3))),
        ("torus:4", by_ports(16)),
        ("grid:30x20", by_ports(70)),
        ("grid:9", by_ports(40, (0, 0))),
        ("grid:3x3x3", by_ports(2)),
    ],
    "tables": [
        (mesh(150), by_ports(70)),
        (nx.random_regular_graph(3, 300, seed=1), by_ports(70)),
        (nx.karate_club_graph(), by_ports(12, 5)),
        (nx.path_graph(90), by_ports(40)),
        (GRAPHS["doubled"].graph, by_ports(3)),
        (GRAPHS["star-and-path"].graph, by_ports(4)),
    ],
}


@pytest.mark.parametrize("kind", PORTS_CASES)
def test_ports(gpu, kind):
    for graph, model in PORTS_CASES[kind]:
        assert_advances_as_the_cpu(graph, model, 3, 8)
        assert_advances_as_the_cpu(graph, model, 35, 1, budget=200)


def test_wilson(gpu):
    apart = nx.disjoint_union(nx.grid_2d_graph(22, 22), nx.path_graph(3))
    for graph, root in [("torus:20", None), ("grid:40x17", (3, 0)), ("torus:3", None), (apart, 7)]:
        assert_advances_as_the_cpu(graph, Spanning(root=root), 3, 1)
        assert_advances_as_the_cpu(graph, Spanning(root=root), 3, 1, budget=700)


@pytest.mark.parametrize(
    ("spec", "model", "kernel"),
    [("torus:20", Spanning(), "wilson"), ("z2", Uniform(90), "regraft")],
)
def test_version_2_of_a_stored_run(gpu, spec, model, kernel):
    recorded = recorded_sampler(model, gs.graph(spec), kernel, 2)
    assert_sampler_advances_as_the_cpu(recorded, 3, 2, "warp", budget=700)


def test_dla(gpu):
    for spec, n in [
        ("z2", 60),
        ("quadrant", 30),
        ("torus:41x30", 90),
        ("grid:300", 200),
        ("z2", 1),
    ]:
        assert_advances_as_the_cpu(spec, DLA(n), 35, 1, budget=2000)


def test_cover(gpu):
    for graph, n, root in [
        (nx.karate_club_graph(), 9, None),
        (nx.karate_club_graph(), 8, 5),
        (mesh(100), 12, None),
        (GRAPHS["doubled"].graph, 3, None),
        (nx.path_graph(9), 2, None),
    ]:
        assert_advances_as_the_cpu(graph, Uniform(n, root, "cover"), 35, 2, budget=90)


def test_cover_takes_its_replicas_from_a_queue(emulated_gpu):
    emulated_gpu.gpus[0].multiprocessors = 1
    assert_advances_as_the_cpu(nx.karate_club_graph(), Uniform(6, kernel="cover"), 9000, 1)
    assert [launch.threads for launch in emulated_gpu.raw_launches] == [640]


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


def edit_source(monkeypatch, *edits):
    def edited(variant, source=Variant.source.fget):
        text = source(variant)
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        return text

    monkeypatch.setattr(Variant, "source", property(edited))


@pytest.mark.parametrize("forgets", [True, False], ids=["as written", "control"])
def test_the_clock_of_visits_wraps_round(emulated_gpu, monkeypatch, forgets):
    """With a short clock, so that it wraps a hundred times. The control keeps the old stamps."""
    short_clock = "LAST_VISIT = (1 << 28) - 1", "LAST_VISIT = 1023"
    edit_source(monkeypatch, short_clock, *[("tree[slot].visit = 0;", ";")] * (not forgets))
    with (
        nullcontext() if forgets else pytest.raises((AssertionError, gs.DeviceError, KernelFailure))
    ):
        assert_advances_as_the_cpu("z2", Uniform(40, kernel="cycle-break"), replicas=2, steps=5000)
    if not forgets:
        emulated_gpu.crashes.clear()


def test_the_last_visits_fit_their_field(gpu):
    """Each cycle takes 2n of the clock's 2^28 ticks, and from a square half the steps close one."""
    assert_advances_as_the_cpu(
        "z2", Uniform(40_000, kernel="cycle-break"), replicas=2, steps=20_000
    )


WEIGHTED = [
    ("z2", Gibbs(90, contact=0.7, branching=-0.3)),
    ("z3", Gibbs(40, induced=True, max_degree=3)),
    ("honeycomb", Gibbs(40, wall=0.6, slit=9, force=0.2, field={(2, 1): 1.0, (1, -1): -0.5})),
    ("grid:9x7", Gibbs(6, contact=0.3, wall=0.4, force=-0.2, field=np.arange(63) / 99)),
]


@pytest.mark.parametrize(("graph", "model"), WEIGHTED, ids=[case[0] for case in WEIGHTED])
def test_weighted_ports(gpu, graph, model):
    assert_advances_as_the_cpu(graph, model, 3, 12)


def test_renumbering(gpu, monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_N_TO_RENUMBER", 0)
    for spec, n in [("z2", 2), ("z2", 90), ("z3", 40), ("z4", 40)]:
        assert_advances_as_the_cpu(spec, Uniform(n), 3, 4, budget=2000)


@pytest.mark.parametrize(
    ("graph", "model"),
    [
        ("z2", Uniform(80)),
        ("grid:14", by_ports(70)),
        (GRAPHS["star-and-path"].graph, by_ports(4)),
        WEIGHTED[2],
    ],
    ids=["regraft", "ports", "redraws", "weights"],
)
def test_a_launch_may_pause_anywhere(pausing_gpu, monkeypatch, graph, model):
    monkeypatch.setattr(tuning, "LEAST_N_TO_RENUMBER", 0)
    assert_advances_as_the_cpu(graph, model, 2, 4, warm_up=5)
    assert len(pausing_gpu.raw_launches) > 2 * model.n


@pytest.mark.parametrize(
    ("graph", "model", "form"),
    [
        ("z2", Uniform(80), "warp"),
        ("z3", Uniform(80), "shared"),
        ("grid:14", by_ports(70), "warp"),
        (mesh(100), by_ports(40), "warp"),
        (GRAPHS["star-and-path"].graph, by_ports(4), "warp"),
        (*WEIGHTED[2], "warp"),
        ("torus:18", Spanning(), "warp"),
        ("z2", DLA(8), "thread"),
        (nx.karate_club_graph(), Uniform(6, kernel="cover"), "thread"),
        ("z2", Uniform(30, kernel="cycle-break"), "thread"),
    ],
    ids=str,
)
def test_there_is_no_race(racing_gpu, monkeypatch, graph, model, form):
    monkeypatch.setattr(tuning, "LEAST_N_TO_RENUMBER", 0 if form == "warp" else 10**9)
    steps = 300 if getattr(model, "kernel", "") == "cycle-break" else 2
    assert_advances_as_the_cpu(graph, model, 35 if form == "thread" else 1, steps, form, warm_up=5)


def failure_after_breaking(gpu, monkeypatch, right, wrong):
    source = Variant("regraft", ()).source
    assert source.count(right) == 1
    monkeypatch.setattr(Variant, "source", source.replace(right, wrong))
    with pytest.raises((gs.DeviceError, AssertionError)):
        assert_advances_as_the_cpu("z2", Uniform(80), 2, 2, "shared", warm_up=5)
    return str(gpu.crashes.pop()) if gpu.crashes else ""


def test_a_removed_warp_sync_is_caught(racing_gpu, monkeypatch):
    sync = "team::sync();  // every lane has finished reading"
    report = failure_after_breaking(racing_gpu, monkeypatch, sync, "//")
    assert racing_gpu.build != raw_kernels.THREAD or "data race" in report


def test_an_overrun_of_shared_memory_is_caught(emulated_gpu, monkeypatch):
    right, wrong = "tree.site = shared_memory;", "tree.site = shared_memory + 64; bytes += 512;"
    report = failure_after_breaking(emulated_gpu, monkeypatch, right, wrong)
    assert re.search(r"(?s)AddressSanitizer.*\.cuh?:\d+", report)
