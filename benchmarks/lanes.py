"""Active lanes and memory traffic of the hand-written kernels, counted in their host build.

These are counts from a model of a warp (lane_counter.cpp), not timings of a GPU. A *step* is one
basic block issued for a warp; a *sector* is 32 bytes of global memory touched by one request.
All but the lanes are for one move of a chain, or for one vertex of a direct sampler's tree.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np

import gpusubtree as gs
from benchmarks.networks import mesh
from gpusubtree.backends import CpuBackend, choose_backend
from gpusubtree.backends.architectures import ARCHITECTURES, WARP
from gpusubtree.backends.offline import build_raw
from gpusubtree.backends.raw.plan import THREADS_PER_BLOCK
from gpusubtree.backends.raw.source import Variant
from gpusubtree.models import DLA, Spanning, Uniform
from gpusubtree.replica.core.lifecycle import advance
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from tests.emulated_gpu import emulated_gpus, raw_kernels

REPLICAS = 32
# The blocks must stay in source order. The sanitizers' hooks are the counter's own.
COUNTING = raw_kernels.Build(
    (
        *("-O1", "-fno-reorder-blocks", "-fno-thread-jumps", "-fno-tree-dominator-opts"),
        *(
            "-fno-tree-ch",
            "-fno-threadsafe-statics",
            "-fsanitize=thread",
            "-fsanitize-coverage=trace-pc",
        ),
    ),
    link_flags=(),
    helpers=(Path(__file__).with_name("lane_counter.cpp"),),
)


def cases() -> Iterator[tuple[str, object, gs.models.Model, int, int]]:
    """A name, a graph, a model, and the steps to warm up by and to count."""
    for n in (100, 1000, 8100):
        yield "regraft", "z2", Uniform(n), 20, max(1, 1000 // n)
    yield "ports, honeycomb", "honeycomb", Uniform(1000), 20, 1
    yield "ports, a mesh", mesh(3000), Uniform(200, kernel="ports"), 50, 5
    yield "Wilson, torus:100", "torus:100", Spanning(), 0, 1
    yield "DLA, z2", "z2", DLA(1000), 0, 1
    yield "cover, a mesh", mesh(3000), Uniform(10, kernel="cover"), 0, 100
    typical = gs.sample("z2", Uniform(1000), seed=1, device="cpu")[0]
    for kernel in ("cycle-break", "leaf"):
        yield kernel, "z2", Uniform(1000, kernel=kernel, start=typical), 100_000, 22_000


def rows(name: str, graph: object, model: gs.models.Model, warm_up: int, steps: int) -> None:
    sampler = model.sampler(gs.graph(graph))
    batch = Batch(sampler, CpuBackend(), stream_key(1, Purpose.SAMPLE), REPLICAS)
    if warm_up:
        batch.run_to(warm_up)
    moves = sampler.move.moves.sum() if sampler.unit == "sweeps" else 1
    moves += getattr(sampler.move, "swaps", 0)
    units = REPLICAS * steps * (sampler.width if sampler.direct else moves)
    with emulated_gpus() as machine:
        machine.build, machine.gpus[0].shared_bytes = COUNTING, 163 * 1024  # that of sm_80
        gpu = choose_backend("cuda", cuda_kernels="raw")
        for form in gpu.forms(sampler.move, batch.replicas):
            machine.raw_launches.clear()
            move, replicas = gpu.allocate((sampler.move, batch.replicas), REPLICAS)
            gpu.with_kernels(form).launch(advance, REPLICAS, move, replicas, warm_up + steps, 2**60)
            totals = sum(np.array(launch.printed.split(), float) for launch in machine.raw_launches)
            issued, _, *traffic = totals / units
            figures = " | ".join(f"{x:.3g}" for x in (totals[1] / totals[0], issued, *traffic))
            fit = occupancy(machine.raw_launches[0])
            print(f"| {name} | {sampler.width:,} | {form} | {figures} | {fit} |", flush=True)


def occupancy(launch) -> str:
    """The most registers on any target, and the warps that a multiprocessor of each can hold."""
    variant = Variant(launch.kernel, tuple(option[2:] for option in launch.options))
    builds = list(build_raw(variant, list(ARCHITECTURES)))
    block = WARP if launch.shared else THREADS_PER_BLOCK
    warps = (
        ARCHITECTURES[x.target].resident_warps(x.registers, block, launch.shared) for x in builds
    )
    return f"{max(x.registers for x in builds)} | {', '.join(map(str, warps))}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a part of the names to count")
    parser.add_argument(
        "-D", dest="macros", action="append", default=[], help="as SITES_SIDE_BY_SIDE=4"
    )
    options, own = parser.parse_args(), Variant.options.fget
    macros = [f"-D{macro}" for macro in options.macros]
    print(
        "kernel | n | form | active lanes | steps | shared | global | sectors | registers | warps"
    )
    with mock.patch.object(Variant, "options", property(lambda variant: (*own(variant), *macros))):
        for case in cases():
            if options.only in case[0]:
                rows(*case)


if __name__ == "__main__":
    main()
