"""Splitting a run into batches that fit in memory."""

from collections.abc import Iterator

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.ensemble.batch import Batch, replica_bytes
from gpusubtree.ensemble.progress import Display, Report
from gpusubtree.memory import free_host_memory, require_memory
from gpusubtree.models.sampler import Sampler
from gpusubtree.replica.streams import Purpose, stream_key
from gpusubtree.trees import Run

_HOST_BYTES_PER_BATCH = 2**29


def _host_bytes(sampler: Sampler, trees: int) -> int:
    """Enough for their columns, and for the copy made while they are gathered."""
    return 2 * trees * sampler.width * 4 * (2 + max(2, sampler.graph.dimension))


def require_room_for_trees(sampler: Sampler, trees: int, cure: str) -> None:
    what = f"{trees:,} trees of {sampler.width:,} vertices"
    require_memory(_host_bytes(sampler, trees), free_host_memory(), what=what, cure=cure)


def replicas_per_batch(sampler: Sampler, backend: Backend, replicas: int, draws: int) -> int:
    require_room_for_trees(sampler, draws, "Lower draws, and raise replicas instead.")
    on_device, on_host = replica_bytes(sampler), _host_bytes(sampler, draws)
    wanted = min(backend.batch_memory() // on_device, _HOST_BYTES_PER_BATCH // on_host)
    wanted = max(1, wanted // backend.concurrency) * backend.concurrency
    room = min(backend.free_memory() // on_device, free_host_memory() // on_host) // 2
    return max(1, min(replicas, wanted, room))


def run_batches(
    sampler: Sampler, backend: Backend, run: Run, batch_size: int, display: Display
) -> Iterator[dict[str, np.ndarray]]:
    """The run's trees in order, as the columns of one batch after another."""
    with display.bar(f"Sampling with {run.kernel}", run.replicas) as report:
        for done in range(0, run.replicas, batch_size):
            size = min(batch_size, run.replicas - done)
            yield _run_batch(sampler, backend, run, range(done, done + size), report)


def _run_batch(
    sampler: Sampler, backend: Backend, run: Run, part: range, report: Report
) -> dict[str, np.ndarray]:
    key = stream_key(run.seed, Purpose.SAMPLE, run.first_replica + part.start)
    batch = Batch(sampler, backend, key, len(part))
    times = range(run.steps, run.steps + run.draws * run.thin, run.thin)
    draws = []
    for time in times:
        batch.run_to(time, lambda steps: report(part.start + len(part) * steps / times[-1]))
        draws.append(batch.columns())
    return {
        name: np.stack([draw[name] for draw in draws], axis=1).reshape(-1, *column.shape[1:])
        for name, column in draws[0].items()
    }
