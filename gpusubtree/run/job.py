"""Splitting a run into batches that fit in memory."""

import logging
from collections.abc import Generator
from functools import partial
from typing import NamedTuple

from gpusubtree.backends import Backend
from gpusubtree.columns import Columns
from gpusubtree.errors import DeviceMemoryError
from gpusubtree.estimators.extra import Extra
from gpusubtree.io.draws import Draws, Shelf
from gpusubtree.memory import free_host_memory, require_memory
from gpusubtree.progress import Report, bar
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import OutgrownError, replica_bytes
from gpusubtree.run.batch_supply import BatchSupply
from gpusubtree.run.checkpoints import Checkpoint, Checkpoints
from gpusubtree.run.convergence.own_replicas import as_traces, record_of, record_times
from gpusubtree.run.extra_columns import observe_extra
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.run.self_check import check_once
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.trees import Run

log = logging.getLogger(__name__)

HOST_BYTES_PER_BATCH = 2**29
_REPLICAS_ON_A_SHELF = 256  # enough for any CPU's threads


class Job(NamedTuple):
    """A planned run, and whether it takes only observables from its replicas."""

    sampler: Sampler
    run: Run
    observables_only: bool
    watched: range = range(0)
    """The replicas, from the first that is run, whose burn-in is recorded."""
    into: Columns | None = None
    """The whole run's columns, as zeros, from when the caller has made them."""
    extra: Extra = Extra()
    shelf: Shelf | None = None
    """Where draws may wait, if the caller takes rows in pieces that end within a replica."""


def host_bytes(sampler: Sampler, observables_only: bool, slots: int | None = None) -> int:
    """The host's bytes for one tree, with the copy made while draws and batches are joined."""
    slots = slots or sampler.width
    if observables_only:
        return 2 * (80 + 4 * min(slots, sampler.graph.max_degree))
    return 2 * slots * 4 * (2 + max(2, sampler.graph.dimension))


def require_result_memory(sampler: Sampler, observables_only: bool, trees: int, cure: str) -> None:
    """Refuse a result that would not fit.

    Trees of varying size are taken to need only a few slots.
    """
    slots = min(sampler.width, 64) if sampler.output.sizes_vary else None
    needed = trees * host_bytes(sampler, observables_only, slots)
    require_memory(needed, free_host_memory(), what=f"{trees:,} trees", cure=cure)


def run_batches(
    job: Job, backend: Backend, done: int = 0, checkpoints: Checkpoints | None = None
) -> Generator[Columns, None, None]:
    """The run's rows in order, one batch after another, leaving out its first `done` replicas."""
    check_once(job.sampler, backend)
    run, checkpoints = job.run, checkpoints or Checkpoints()
    size, supply = _batch_size(job, backend), BatchSupply(backend, run.replicas)
    with bar(f"Sampling with {run.kernel}", run.replicas) as shown:
        report = Forecast(shown, run.replicas, partial(_notice, job.sampler))
        while done < run.replicas:
            length = size if done else job.sampler.schedule.first_batch(size)
            part, saved = checkpoints.next_part(done, length, run.replicas)
            while saved and job.sampler.width < saved.width:
                job = _widened(job)
                size = min(size, _batch_size(job, backend))
            try:
                draws, traces = _run_batch(job, supply, part, report, checkpoints, saved)
            except DeviceMemoryError:
                if (size := len(part) // 2) == 0:
                    raise
                log.info("%s is short of memory; trying batches of %d.", backend.name, size)
            except OutgrownError:
                job = _widened(job)
                size = min(size, _batch_size(job, backend))
            else:
                done = part.stop
                pieces = draws.pieces()
                yield next(pieces) | traces
                yield from pieces
                if job.shelf and not checkpoints.has_saved:
                    job.shelf.close()


def _notice(sampler: Sampler, left: float, whole: float) -> str:
    return (
        f"Sampling with {sampler.kernel} needs about {duration(left)} more. To be "
        f"quicker, try more threads or a GPU, or {sampler.advice or 'fewer or smaller trees'}."
    )


def _widened(job: Job) -> Job:
    assert job.sampler.widened is not None
    return job._replace(sampler=job.sampler.widened())


def _batch_size(job: Job, backend: Backend) -> int:
    sampler = job.sampler
    on_device = replica_bytes(sampler)
    on_host = host_bytes(sampler, job.observables_only) * job.run.draws
    on_host += host_bytes(sampler, False) * bool(job.extra)
    wanted = min(backend.batch_memory() // on_device, HOST_BYTES_PER_BATCH // on_host)
    # Whole populations, so that none is annealed for two batches.
    unit = (
        delivers if (delivers := sampler.schedule.population.delivers) > 1 else backend.concurrency
    )
    wanted = max(1, wanted // unit) * unit
    on_the_host = max(free_host_memory() // on_host // 2, _REPLICAS_ON_A_SHELF * bool(job.shelf))
    return max(1, min(wanted, backend.free_memory() // on_device // 2, on_the_host))


def _run_batch(
    job: Job,
    supply: BatchSupply,
    part: range,
    report: Report,
    checkpoints: Checkpoints,
    saved: Checkpoint | None,
) -> tuple[Draws, Columns]:
    """The batch's draws, and the traces of any burn-in that is watched."""
    if saved and saved.is_finished:
        return Draws(1, None, saved.taken), {}
    sampler, run, first = job.sampler, job.run, job.run.first_replica + part.start
    key = stream_key(run.seed, Purpose.SAMPLE, first)
    watched = len(range(first, min(first + len(part), job.watched.stop)))
    if saved and saved.width != sampler.width:
        saved = None
    batch = (
        supply.restored(sampler, key, part, saved.state)
        if saved
        else supply.begun(sampler, key, part)
    )
    if saved:
        log.info("Going on from a checkpoint.")
    taken, watched = (saved.taken, saved.watched) if saved else ([], watched)
    watch_times = record_times(run.steps) if watched else []
    draw_times = range(run.steps, run.steps + run.draws * run.thin, run.thin)
    records = taken[: len(watch_times)]
    draws = Draws(len(part), job.shelf, taken[len(watch_times) :])
    with checkpoints.watching(
        lambda: Checkpoint(part, sampler.width, watched, batch.snapshot(), records + draws.blocks)
    ) as between_launches:

        def after_launch(steps: float) -> None:
            report(part.start + len(part) * steps / (draw_times[-1] + sampler.program.lead))
            between_launches()

        for time in watch_times[len(records) :]:
            batch.run_to(time, after_launch)
            records.append(record_of(sampler, batch.fetch(watched), len(records)))
        for time in draw_times[draws.count :]:
            batch.run_to(time, after_launch)
            if job.observables_only:
                rows = range(part.start * run.draws + draws.count, part.stop * run.draws, run.draws)
                draws.append(batch.observe() | observe_extra(job.extra, batch, run, rows))
            else:
                draws.append(batch.columns(supply.rows(job.into if run.draws == 1 else None, part)))
    return draws, as_traces(records) if watched else {}
