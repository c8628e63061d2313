"""Timing each backend against the size of the trees and the number of replicas."""

import dataclasses
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gpusubtree.backends import Backend, CpuBackend, choose_backend
from gpusubtree.backends.raw.plan import FORMS
from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph
from gpusubtree.models.uniform import STARTLESS_KERNELS, Uniform
from gpusubtree.replica.core.lifecycle import replica_layout
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch, replica_bytes
from gpusubtree.run.self_check import check_once
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Calibrated
from gpusubtree.trees import Tree

_KEY = stream_key(0, Purpose.SAMPLE)
_MOST_OVERRUN = 8  # skip a count of replicas whose one step would take this many timings


class Throughput(NamedTuple):
    backend: str
    n: int
    replicas: int
    steps_per_second: float
    """The steps made in a second by all the replicas, in the kernel's own unit."""
    trees_per_second: float
    """The trees made in a second, if each has the default burn-in."""


def available_backends(threads: int | None) -> dict[str, Backend]:
    backends: dict[str, Backend] = {"cpu": CpuBackend(threads)}
    if not isinstance(gpu := choose_backend("auto", threads), CpuBackend):
        backends |= {f"cuda {kind}": gpu.with_kernels(kind) for kind in ("auto", *FORMS, "numba")}
    return backends


def measure_throughput(
    backends: dict[str, Backend],
    graph: Graph,
    models: Sequence[Uniform],
    replica_counts: Sequence[int],
    seconds: float,
) -> Iterator[Throughput]:
    """Time each case, except those that would not fit in memory or take far over `seconds`."""
    for model in models:
        sampler, burn_in = _warmed_up(graph, model)
        for name, backend in backends.items():
            offered = backend.with_kernels("raw").forms(
                sampler.program.move, replica_layout(sampler.program.state)
            )
            if backend.kernels in FORMS and (backend.kernels not in offered or len(offered) == 1):
                continue
            check_once(sampler, backend)
            most = backend.free_memory() // (2 * replica_bytes(sampler))
            for replicas in sorted(replica_counts):
                if replicas <= most:
                    rate = _steps_per_second(Batch(sampler, backend, _KEY, replicas), seconds)
                    yield Throughput(name, model.n, replicas, rate, rate / burn_in)
                    if replicas >= backend.concurrency:
                        most = min(most, int(rate * seconds * _MOST_OVERRUN))


def _warmed_up(graph: Graph, model: Uniform) -> tuple[Sampler, int]:
    """A sampler that starts from a typical tree, since a step's cost depends on the tree."""
    is_chain = model.n > 1 and model.kernel not in STARTLESS_KERNELS and graph.dimension
    chain = dataclasses.replace(model, start="rectangle").sampler(graph) if is_chain else None
    if chain is None or not isinstance(chain.schedule, Calibrated):
        raise InputError("bench needs a calibrated chain: n above 1, on a lattice that has a spec.")
    fastest = Uniform(model.n, start="rectangle").sampler(graph)
    batch = Batch(fastest, CpuBackend(), _KEY, 1)
    batch.run_to(fastest.usual_steps)
    tree = Tree(graph, *(rows[0] for rows in batch.read()))
    return dataclasses.replace(model, start=tree).sampler(graph), chain.usual_steps


def _steps_per_second(batch: Batch, seconds: float) -> float:
    """Lengthen the run until it lasts long enough. Earlier ones compile, and size the launches."""
    done, steps = 1, 1
    batch.run_to(done)
    while True:
        started = time.perf_counter()
        batch.run_to(done := done + steps)
        elapsed = time.perf_counter() - started
        if elapsed >= seconds / 2:
            return batch.size * steps / elapsed
        steps = int(steps * min(8, seconds / elapsed))
