"""Dealing a run out in parts to other processes, and collecting them in order."""

import dataclasses
import itertools
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from gpusubtree.backends import choose_backend
from gpusubtree.columns import joined
from gpusubtree.graphs import Graph
from gpusubtree.progress import bar
from gpusubtree.run.job import Columns, Job, host_bytes, run_batches
from gpusubtree.samplers.registry import sampler_of
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.trees import Run

_BYTES_PER_PART = 2**26
_PARTS_PER_WORKER = 8


@dataclasses.dataclass
class Assignment:
    """All that a worker needs, which is sent to it once."""

    graph: Graph
    run: Run
    observables_only: bool
    device: Any
    threads: int | None
    cuda_kernels: str
    watched: range = range(0)

    @cached_property
    def _sampler(self) -> Sampler:
        return sampler_of(self.run, self.graph)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def do(self, first: int, replicas: int) -> Columns:
        part = dataclasses.replace(self.run, first_replica=first, replicas=replicas)
        backend = choose_backend(self.device, self.threads, self.cuda_kernels)
        job = Job(self._sampler, part, self.observables_only, self.watched)
        return joined(run_batches(job, backend))


def in_order(
    job: Job, done: int, workers: int, submit: Callable[[int, int], Any]
) -> Iterator[Columns]:
    """`submit` takes a first replica and a number of them, and returns a future.

    Only a few parts are out at a time, so memory does not grow with the run.
    """
    run, unit = job.run, job.run.kin
    most = _BYTES_PER_PART // (host_bytes(job.sampler, job.observables_only) * run.draws)
    length = (
        max(1, min(most, (run.replicas - done) // (_PARTS_PER_WORKER * workers)) // unit) * unit
    )
    futures = (
        (start, submit(run.first_replica + start, min(length, run.replicas - start)))
        for start in range(done, run.replicas, length)
    )
    waiting = deque(itertools.islice(futures, 2 * workers))
    try:
        with bar(f"Sampling with {run.kernel} on {workers} workers", run.replicas) as report:
            while waiting:
                report(waiting[0][0])
                columns = waiting[0][1].result()
                waiting.popleft()
                waiting.extend(itertools.islice(futures, 1))
                yield columns
    finally:
        for _, future in waiting:
            future.cancel()
