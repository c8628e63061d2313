"""Splitting a run into batches that fit in memory."""

import logging
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.ensemble.batch import Batch, OutgrownError, replica_bytes
from gpusubtree.ensemble.self_check import check_once
from gpusubtree.errors import DeviceMemoryError
from gpusubtree.memory import free_host_memory, require_memory
from gpusubtree.models.sampler import Sampler
from gpusubtree.progress import Report, bar
from gpusubtree.replica.streams import Purpose, stream_key
from gpusubtree.trees import Run, joined

log = logging.getLogger(__name__)

Columns: TypeAlias = dict[str, np.ndarray]

_HOST_BYTES_PER_BATCH = 2**29


class Harvest(NamedTuple):
    """What a run takes from its replicas at each draw."""

    take: Callable[[Batch], Columns]
    host_bytes: int  # for one tree, with the copy made while draws and batches are joined

    def require_room(self, trees: int, cure: str) -> None:
        require_memory(
            trees * self.host_bytes, free_host_memory(), what=f"{trees:,} trees", cure=cure
        )


def whole_trees(sampler: Sampler) -> Harvest:
    """Of trees of varying size, nothing is known but that they take a few slots."""
    slots = min(sampler.width, 64) if sampler.sizes_vary else sampler.width
    return Harvest(Batch.columns, 2 * slots * 4 * (2 + max(2, sampler.graph.dimension)))


def observables_only(sampler: Sampler) -> Harvest:
    return Harvest(Batch.observe, 2 * (80 + 4 * min(sampler.width, sampler.graph.max_degree)))


def run_batches(
    sampler: Sampler, backend: Backend, run: Run, harvest: Harvest
) -> Iterator[Columns]:
    """The run's rows in order, one batch after another."""
    check_once(sampler, backend)
    size, done = _batch_size(sampler, backend, run, harvest), 0
    with bar(f"Sampling with {run.kernel}", run.replicas) as report:
        while done < run.replicas:
            # One replica goes first, so that a hopeless condition costs only its budget.
            part = range(
                done, min(done + (size if done or not sampler.rejects else 1), run.replicas)
            )
            try:
                columns = _run_batch(sampler, backend, run, harvest, part, report)
            except DeviceMemoryError:
                if (size := len(part) // 2) == 0:
                    raise
                log.info("%s is short of memory; trying batches of %d.", backend.name, size)
                continue
            except OutgrownError:
                assert sampler.widened is not None
                sampler = sampler.widened()
                size = min(size, _batch_size(sampler, backend, run, harvest))
                continue
            done = part.stop
            yield columns


def _batch_size(sampler: Sampler, backend: Backend, run: Run, harvest: Harvest) -> int:
    on_device, on_host = (
        replica_bytes(sampler),
        max(harvest.host_bytes, 32 * sampler.width * sampler.sizes_vary) * run.draws,
    )
    wanted = min(backend.batch_memory() // on_device, _HOST_BYTES_PER_BATCH // on_host)
    # Whole populations, so that none is annealed for two batches.
    unit = sampler.population.delivers if sampler.population else backend.concurrency
    wanted = max(1, wanted // unit) * unit
    room = min(backend.free_memory() // on_device, free_host_memory() // on_host) // 2
    return max(1, min(wanted, room))


def _run_batch(
    sampler: Sampler, backend: Backend, run: Run, harvest: Harvest, part: range, report: Report
) -> Columns:
    key = stream_key(run.seed, Purpose.SAMPLE, run.first_replica + part.start)
    batch = Batch(sampler, backend, key, len(part), rigid=True)
    times = range(run.steps, run.steps + run.draws * run.thin, run.thin)
    draws, last = [], times[-1] + sampler.lead
    for time in times:
        batch.run_to(time, lambda steps: report(part.start + len(part) * steps / last))
        draws.append(harvest.take(batch))
    if run.draws == 1:
        return draws[0]
    by_replica = np.arange(len(part) * run.draws).reshape(run.draws, -1).T.ravel()
    return {name: column[by_replica] for name, column in joined(draws).items()}
