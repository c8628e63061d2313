"""Before a GPU is trusted with a sampler, it must reproduce a short run of the CPU's."""

import dataclasses
import logging
from collections.abc import Hashable, Iterator

import numpy as np

from gpusubtree.backends import Backend, CpuBackend, choose_backend
from gpusubtree.backends.compile_cache import kind_of
from gpusubtree.errors import DeviceError
from gpusubtree.graphs import InfiniteLattice
from gpusubtree.models import Uniform
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.annealing.populations import LEAST_FOUNDED
from gpusubtree.run.batch import Batch
from gpusubtree.samplers.sampler import Population, Sampler

log = logging.getLogger(__name__)

_MOST_REPLICAS = 35  # more than a warp, and no whole number of them
_MOST_VERTICES = 20_000

_passed: set[Hashable] = set()


def check_once(sampler: Sampler, backend: Backend) -> None:
    """The size is part of what is checked, since it chooses among kernels."""
    code = kind_of((sampler.state, sampler.start, sampler.move, sampler.view))
    key = backend.name, backend.kernels, sampler.kernel, sampler.version, code, sampler.width
    if not isinstance(backend, CpuBackend) and key not in _passed:
        log.info("Checking %s against the CPU.", backend.name)
        check(sampler, backend)
        _passed.add(key)


def check(sampler: Sampler, backend: Backend) -> None:
    replicas = (
        min(_MOST_REPLICAS, 1 + _MOST_VERTICES // sampler.width) if not sampler.rejects else 2
    )
    sampler = dataclasses.replace(sampler, host_step=None)
    if sampler.kernel == "anneal":
        sampler = dataclasses.replace(sampler, population=Population(LEAST_FOUNDED, replicas))
    results = []
    for device in (backend, CpuBackend()):
        batch = Batch(sampler, device, stream_key(0, Purpose.SELF_CHECK), replicas)
        batch.run_to(sampler.brief_run)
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


def check_gpu(device: str) -> Iterator[tuple[str, DeviceError | None]]:
    """Check the main kernels of each kind, and yield what was run with any failure."""
    graph = InfiniteLattice(2)
    for kernels, model in [
        ("raw", Uniform(10)),
        ("raw", Uniform(600)),
        ("raw", Uniform(12_000)),  # past any GPU's shared memory
        ("raw", Uniform(300, kernel="cycle-break")),
        ("numba", Uniform(300)),
        ("numba", Uniform(300, kernel="ports")),
        ("numba", Uniform(300, kernel="by-degree")),
    ]:
        sampler, failure = model.sampler(graph), None
        try:
            check(sampler, choose_backend(device, cuda_kernels=kernels))
        except DeviceError as error:
            failure = error
        yield f"{kernels} {sampler.kernel} on {graph.name}, n = {sampler.width}", failure
