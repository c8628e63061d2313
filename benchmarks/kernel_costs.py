"""What a kernel would cost on a GPU: the counts of its interpreted PTX, and an estimate from them.

Nothing here is a timing. docs/cuda.md gives the method, and how far to trust it.
"""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import CpuBackend, choose_backend
from gpusubtree.backends.architectures import ARCHITECTURES
from gpusubtree.backends.raw.source import Variant
from gpusubtree.replica.core.layout import is_batched, leaves
from gpusubtree.replica.core.lifecycle import advance, replica_layout
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.samplers.sampler import Sampler
from tests.emulated_gpu import emulated_gpus
from tests.emulated_gpu.machine import INTERPRETED, Launch, Machine
from tests.emulated_gpu.ptx import TARGET, Counts
from tests.emulated_gpu.raw_kernels import RawCode

MULTIPROCESSORS, HERTZ = 46, 1.13e9  # of the simulated RTX 3070 that the rates below come from
_RATE_IN_SHARED_MEMORY, _RATE_IN_GLOBAL_MEMORY = 0.14, 0.045  # instructions a cycle, for each warp
_HIGHEST_RATE = 2.3
_WARPS_OF_NUMBA = 20  # assumed, since its kernels get their registers only as they are linked


class Cost(NamedTuple):
    """The work of one step of one replica."""

    counts: Counts
    warps: int
    """How many are resident on a multiprocessor."""
    registers: int
    shared_bytes: int

    @property
    def _rate_of_a_warp(self) -> float:
        is_shared = self.counts.shared_requests > self.counts.sectors
        return _RATE_IN_SHARED_MEMORY if is_shared else _RATE_IN_GLOBAL_MEMORY

    @property
    def cycles(self) -> float:
        """A multiprocessor's cycles, if only instructions and resident warps matter."""
        return self.counts.instructions / min(self._rate_of_a_warp * self.warps, _HIGHEST_RATE)

    @property
    def cautious_cycles(self) -> float:
        """The cycles if warps at a barrier hide no latency, and memory makes one pass a cycle."""
        passes = self.counts.shared_requests + self.counts.bank_conflicts + self.counts.sectors
        waiting = self.counts.held_slots / (self._rate_of_a_warp * self.warps)
        return max(self.cycles, waiting, passes)

    def as_numbers(self) -> dict[str, int]:
        counts = {name: round(count) for name, count in self.counts._asdict().items()}
        return counts | {name: getattr(self, name) for name in self._fields[1:]}


@contextlib.contextmanager
def interpreting_gpu() -> Iterator[Machine]:
    """A stand-in for an RTX 3070, on which every kernel's PTX is interpreted and counted."""
    with emulated_gpus(str(TARGET)) as machine:
        machine.build, gpu = INTERPRETED, machine.gpus[0]
        gpu.multiprocessors, gpu.shared_bytes, gpu.memory = MULTIPROCESSORS, 99 * 1024, 8 * 2**30
        yield machine


def forms_of(sampler: Sampler) -> list[str]:
    return choose_backend("cuda").forms(sampler.program.move, replica_layout(sampler.program.state))


def total(launches: list[Launch]) -> Counts:
    return Counts(*np.sum([launch.counts for launch in launches], axis=0).tolist())


def cost_of(launches: list[Launch], steps: float) -> Cost:
    """The mean cost of a step, for launches of one kernel that made so many."""
    from gpusubtree.backends.offline import build_raw  # numba.cuda must load after the stand-in

    (code, shape, _), counts = launches[0], Counts(*(count / steps for count in total(launches)))
    if not isinstance(code, RawCode):
        return Cost(counts, _WARPS_OF_NUMBA, 0, 0)
    variant = Variant(code.name, tuple(macro.removeprefix("-D") for macro in code.macros))
    registers = next(build_raw(variant, [TARGET])).registers
    warps = ARCHITECTURES[TARGET].resident_warps(registers, *shape[1:3])
    return Cost(counts, warps, registers, shape.shared_bytes)


def cost_of_a_step(
    machine: Machine, sampler: Sampler, form: str, replicas: int, warm_up: int, steps: int
) -> Cost:
    """Count some steps after a warm-up on the CPU. The trees must then equal the CPU's."""
    key, gpu = stream_key(1, Purpose.SAMPLE), choose_backend("cuda", cuda_kernels=form)
    on_cpu, interpreted = (Batch(sampler, CpuBackend(), key, replicas) for _ in range(2))
    interpreted.run_to(warm_up)
    move, state = gpu.allocate((sampler.program.move, interpreted.replicas), replicas)
    machine.launches.clear()
    gpu.launch(advance, replicas, move, state, warm_up + steps + sampler.program.lead, 2**60)
    interpreted.restore([gpu.fetch(x) for x in leaves((state, move)) if is_batched(x)])
    on_cpu.run_to(warm_up + steps)
    np.testing.assert_equal(interpreted.columns(), on_cpu.columns())
    return cost_of(machine.launches, replicas * steps)
