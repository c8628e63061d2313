"""Where a default run of `batched` on a GPU would spend its time: in kernels, or on the host.

The host's seconds are real. They are those of the whole run over a stand-in for the driver, which
copies memory but skips every kernel. The kernels' seconds are estimates, from their instructions
in a small run that is interpreted.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import gpusubtree as gs
from benchmarks.kernel_costs import HERTZ, MULTIPROCESSORS, cost_of, interpreting_gpu
from gpusubtree.backends import Backend, choose_backend
from gpusubtree.backends.base import Routine
from gpusubtree.models import Uniform
from gpusubtree.replica.core.lifecycle import advance
from tests.emulated_gpu.machine import Machine

COUNTED_REPLICAS = 32
REPEATS = 3  # of the timed run, since memory that was never used can be far slower to write
_DEVICE_WORK = ("cudaMalloc", "cudaMemsetAsync")  # which the stand-in does on the host


def gpu_that_calls(after_launch: Callable[..., None]) -> Backend:
    """Its launches seem to take no time, so their budgets grow as they would on a fast GPU."""
    gpu = choose_backend("cuda", cuda_kernels="raw")
    launch = gpu.launch

    def watched(*arguments: Any) -> float:
        launch(*arguments)
        after_launch(*arguments)
        return 0

    gpu.launch = watched
    return gpu


def cycles_of_a_tree(machine: Machine, sample: Callable[..., Any]) -> Counter[str]:
    """A multiprocessor's estimated cycles, by routine."""
    cycles = Counter[str]()

    def count(routine: Routine, replicas: int, *_: Any) -> None:
        cost = cost_of(machine.launches, replicas)
        cycles[routine.__name__] += max(cost.cycles, cost.counts.sectors)
        machine.launches.clear()

    sample(replicas=COUNTED_REPLICAS, device=gpu_that_calls(count))
    return cycles


class Pretence:
    """Counts the launches that are skipped, and the steps that their budgets would have allowed."""

    def __init__(self) -> None:
        self.launches, self._steps = 0, 0.0

    def __call__(self, routine: Routine, replicas: int, *arguments: Any) -> None:
        self.launches += 1
        if routine is advance:
            move, replica, target, budget = arguments
            self._steps += budget / (replica.state.n * move.batches)
            replica.steps.set(np.full((replicas, 1), min(target, int(self._steps))))
            self._steps *= self._steps < target


def host_seconds(machine: Machine, run: Callable[[], Any]) -> float:
    """The time of a run whose kernels are skipped, less what a GPU would do itself."""
    call, started = machine.call, time.perf_counter()

    def timed(entry: Callable[..., None], arguments: Any) -> None:
        nonlocal started
        before = time.perf_counter()
        call(entry, arguments)
        started += (time.perf_counter() - before) * (entry.__name__ in _DEVICE_WORK)

    with (
        mock.patch.multiple(machine, call=timed, launch=lambda *_: None),
        mock.patch("gpusubtree.backends.cuda.check_status"),
        np.errstate(all="ignore"),  # every tree is empty
    ):
        run()
    return time.perf_counter() - started


def report(machine: Machine, sample: Callable[..., Any], n: int, trees: int) -> None:
    run = partial(sample, "z2", Uniform(n, kernel="batched"), seed=1)
    cycles, on_host = cycles_of_a_tree(machine, run), []
    for _ in range(REPEATS):
        skipping, machine.bytes_fetched, machine.bytes_uploaded = Pretence(), 0, 0
        whole_run = partial(run, replicas=trees, device=gpu_that_calls(skipping))
        on_host.append(f"{host_seconds(machine, whole_run):.2f}")
    seconds = {name: trees * x / (MULTIPROCESSORS * HERTZ) for name, x in cycles.items()}
    parts = ", ".join(f"{name} {x:.2f}" for name, x in seconds.items())
    print(
        f"{sample.__name__}: {skipping.launches} launches, {machine.bytes_fetched / 1e6:,.0f} MB "
        f"fetched and {machine.bytes_uploaded / 1e6:.1f} uploaded. The host took "
        f"{', '.join(on_host)} s, and the kernels would take about {sum(seconds.values()):.2f} s "
        f"({parts})."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, default=1000)
    parser.add_argument("--trees", type=int, default=100_000)
    options = parser.parse_args()
    with interpreting_gpu() as machine, mock.patch("gpusubtree.run.job.check_once"):
        for sample in (gs.sample, gs.sample_observables):
            report(machine, sample, options.n, options.trees)


if __name__ == "__main__":
    main()
