"""Active lanes and memory traffic of the hand-written kernels, counted in their host build.

These are counts from a model of a warp (lane_counter.cpp), not timings of a GPU. A *step* is one
basic block issued for a warp; a *sector* is 32 bytes of global memory touched by one request.
"""

import argparse
from pathlib import Path
from unittest import mock

import numpy as np

import gpusubtree as gs
from gpusubtree.backends import CpuBackend, choose_backend
from gpusubtree.backends.raw import plans
from gpusubtree.backends.raw.source import Variant
from gpusubtree.replica.core.lifecycle import advance
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from tests.emulated_gpu import emulated_gpu, raw_kernels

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
MAPPINGS = {  # the least n for a warp, and a block's shared memory (that of sm_80)
    "warp, shared": (0, 163 * 1024),
    "warp, global": (0, 0),
    "thread": (2**62, 0),
}


def count(model: gs.models.Uniform, steps: int, mapping: str, macros: list[str]) -> str | None:
    """One row of the table, or None if the tree does not fit in shared memory."""
    least_n, shared_bytes = MAPPINGS[mapping]
    if shared_bytes and plans.shared_bytes_for(model.n) > shared_bytes:
        return None
    sampler = model.sampler(gs.graph("z2"))
    batch = Batch(sampler, CpuBackend(), stream_key(1, Purpose.SAMPLE), REPLICAS)
    batch.run_to(warm_up := 20 if model.kernel == "regraft" else 100_000)
    options = Variant.options.fget
    with (
        emulated_gpu() as gpu,
        mock.patch.object(plans, "LEAST_N_FOR_A_WARP", least_n),
        mock.patch.object(Variant, "options", property(lambda v: (*options(v), *macros))),
    ):
        gpu.build, gpu.attributes["MaxSharedMemoryPerBlockOptin"] = COUNTING, shared_bytes
        backend = choose_backend("cuda", cuda_kernels="raw")
        move, replicas = backend.allocate((sampler.move, batch.replicas), REPLICAS)
        backend.launch(advance, REPLICAS, move, replicas, warm_up + steps, 2**60)
        totals = sum(np.array(launch.printed.split(), float) for launch in gpu.raw_launches)
    moves = REPLICAS * steps * (sampler.move.moves.sum() if model.kernel == "regraft" else 1)
    issued, _, *traffic = totals / moves
    figures = " | ".join(f"{figure:.3g}" for figure in (totals[1] / totals[0], issued, *traffic))
    return f"| {model.kernel} | {model.n:,} | {mapping} | {figures} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[10, 300, 1000, 8100])
    parser.add_argument("--mappings", nargs="*", choices=MAPPINGS, default=list(MAPPINGS))
    parser.add_argument(
        "-D", dest="macros", action="append", default=[], help="as SITES_SIDE_BY_SIDE=4"
    )
    options = parser.parse_args()
    macros = [f"-D{macro}" for macro in options.macros]
    print("| kernel | n | mapping | active lanes | steps | shared | global | sectors | (per move)")
    for n in options.sizes:
        typical = gs.sample("z2", gs.models.Uniform(n), seed=1, device="cpu")[0]
        regraft, paper = (gs.models.Uniform(n, kernel=k, start=typical) for k in ("regraft", "C"))
        rows = [(regraft, max(1, 1000 // n), mapping) for mapping in options.mappings]
        for row in [*rows, (paper, 20 * n + 2000, "thread")]:
            if line := count(*row, macros):
                print(line, flush=True)


if __name__ == "__main__":
    main()
