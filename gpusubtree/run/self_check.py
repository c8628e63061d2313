"""Before a GPU is trusted with a sampler, it must reproduce a short run of the CPU's."""

import dataclasses
import logging
from collections.abc import Hashable, Iterator

import numpy as np

from gpusubtree.backends import Backend, CpuBackend, choose_backend, inventory
from gpusubtree.backends.compile_cache import kind_of
from gpusubtree.backends.raw.chains import shared_bytes_for
from gpusubtree.errors import DeviceError
from gpusubtree.graphs import BoxLattice, Graph, InfiniteLattice
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models import DLA, Model, Spanning, Uniform
from gpusubtree.replica.core.lifecycle import replica_layout
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.samplers.sampler import Sampler

log = logging.getLogger(__name__)

_MOST_REPLICAS = 35  # more than a warp, and no whole number of them
_MOST_VERTICES = 20_000
_BRIEF_RUN = {"steps": 2000, "sweeps": 2}  # quick, yet through all of a move's code

_passed: set[Hashable] = set()


def check_once(sampler: Sampler, backend: Backend) -> None:
    """The size is part of what is checked, since it chooses among kernels."""
    if isinstance(backend, CpuBackend):
        return
    code = kind_of(
        (sampler.program.state, sampler.program.start, sampler.program.move, sampler.program.view)
    )
    key = backend.name, backend.kernels, sampler.kernel, sampler.version, code, sampler.width
    if key not in _passed:
        log.info("Checking %s against the CPU.", backend.name)
        forms = backend.forms(sampler.program.move, replica_layout(sampler.program.state))
        for kernels in forms or [backend.kernels]:  # any form may turn out the fastest
            check(sampler, backend.with_kernels(kernels))
        _passed.add(key)


def check(sampler: Sampler, backend: Backend) -> None:
    replicas = (
        min(_MOST_REPLICAS, 1 + _MOST_VERTICES // sampler.width)
        if not sampler.output.has_attempts
        else 2
    )
    sampler = dataclasses.replace(sampler, schedule=sampler.schedule.shortened())
    sampler = sampler.with_output(host_step=None)
    steps = 1 if sampler.schedule.is_direct else _BRIEF_RUN[sampler.program.unit]
    results = []
    for device in (backend, CpuBackend()):
        batch = Batch(sampler, device, stream_key(0, Purpose.SELF_CHECK), replicas)
        batch.run_to(steps)
        results.append(
            batch.columns() | batch.observe() | {"streams": device.fetch(batch.replicas.rng)}
        )
    on_gpu, on_cpu = results
    if differing := [name for name in on_cpu if not np.array_equal(on_gpu[name], on_cpu[name])]:
        raise DeviceError(
            f"{backend.description} failed its self-check: with {sampler.kernel} it differs from "
            f"the CPU in {differing[0]}. Use the device cpu, and report "
            "what 'gpusubtree doctor' prints."
        )


def check_gpu(index: int) -> Iterator[tuple[str, DeviceError | None]]:
    """Check the main kernels in each form, and yield what was run with any failure."""
    try:
        backend = choose_backend(f"cuda:{index}")
        backend.free_memory()
    except DeviceError as error:
        yield "not usable", error
        return
    for kernels, graph, model in _main_cases(inventory.gpus()[index].shared_bytes):
        sampler, failure = model.stepper(graph), None
        try:
            check(sampler, backend.with_kernels(kernels))
        except DeviceError as error:
            failure = error
        what = f"{sampler.kernel} ({kernels}) on {graph.name}, n = {sampler.width}"
        yield (
            what + f", {shared_bytes_for(sampler.width):,} shared bytes" * (kernels == "shared"),
            failure,
        )


def _main_cases(shared_bytes: int) -> list[tuple[str, Graph, Model]]:
    plane, torus = InfiniteLattice(2), BoxLattice((20, 20), periodic=True)
    largest = max(n for n in range(2, 2**14) if shared_bytes_for(n) <= shared_bytes)
    table, ports = explicit(BoxLattice((12, 12), periodic=False)), Uniform(40, kernel="ports")
    by_warps = [(plane, Uniform(40)), (torus, ports), (table, ports), (torus, Spanning())]
    return [
        *(("warp", *case) for case in by_warps),
        ("shared", plane, Uniform(largest)),
        *(("block", plane, Uniform(n, kernel="batched")) for n in (1000, 6000, 20_000)),
        ("thread", plane, Uniform(300, kernel="cycle-break")),
        ("thread", torus, DLA(40)),
        ("thread", table, Uniform(8, kernel="cover")),
        ("numba", plane, Uniform(40)),
        ("numba", table, Uniform(40, kernel="by-degree")),
    ]
