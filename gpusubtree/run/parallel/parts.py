"""Dealing a run out in parts to other processes, and collecting them in order."""

import contextlib
import queue
import time
from collections.abc import Callable, Generator
from functools import partial
from typing import Any, NamedTuple

from gpusubtree.columns import Columns
from gpusubtree.memory import free_host_memory
from gpusubtree.progress import bar
from gpusubtree.run.checkpoints import Checkpoint, Checkpoints
from gpusubtree.run.job import HOST_BYTES_PER_BATCH, Job, host_bytes
from gpusubtree.run.parallel.assignment import Flag

_BYTES_PER_CPU_PART = 2**26
_PARTS_PER_CPU_WORKER = 8
_PARTS_OUT_PER_WORKER = 2  # so that memory does not grow with the run
_SECONDS_BETWEEN_LOOKS = 0.2  # at the clock and at signals


class Workers(NamedTuple):
    number: Callable[[], int]
    """A function that counts them, since more may join."""
    have_gpus: bool
    submit: Callable[[range, Checkpoint | None], Any]
    """A function that hands out a part, and returns a future of what `Assignment.do` does."""
    recall: Flag


def part_length(job: Job, replicas: int, workers: int, *, have_gpus: bool) -> int:
    """The replicas in a part.

    Cores get small parts, to even out their loads. A GPU needs all the replicas it can get.
    """
    most_bytes, shares = _BYTES_PER_CPU_PART, _PARTS_PER_CPU_WORKER * workers
    if have_gpus:
        affordable = free_host_memory() // (2 * _PARTS_OUT_PER_WORKER * workers)
        most_bytes, shares = min(HOST_BYTES_PER_BATCH, affordable), workers
    most = max(1, most_bytes // (host_bytes(job.sampler, job.observables_only) * job.run.draws))
    shares *= -(-replicas // (shares * most))
    return -(-replicas // (shares * job.run.kin)) * job.run.kin


def in_order(
    job: Job, done: int, workers: Workers, checkpoints: Checkpoints
) -> Generator[Columns, None, None]:
    """A first Ctrl-C or SIGTERM recalls the workers, and waits to save what they have."""
    dealer, title = _Dealer(job, done, workers, checkpoints), f"Sampling with {job.run.kernel}"
    with (
        contextlib.closing(dealer),
        checkpoints.held_signal() as held,
        bar(f"{title} on {workers.number()} workers", job.run.replicas) as report,
    ):
        while done < job.run.replicas:
            report(done)
            if held.number:
                dealer.recall()
                held.release()
                raise KeyboardInterrupt  # if the user's own handler did not stop the run
            dealer.deal()
            if finished := dealer.take(done):
                done = finished.part.stop
                yield finished.taken[0]
            else:
                dealer.collect(goes_on=True)


class _Dealer:
    def __init__(self, job: Job, done: int, workers: Workers, checkpoints: Checkpoints) -> None:
        self._workers, self._checkpoints = workers, checkpoints
        self._dealt, self._last = done, job.run.replicas
        self._length_for = partial(part_length, job, self._last - done, have_gpus=workers.have_gpus)
        self._held: dict[int, Checkpoint] = {}
        """The parts that wait their turn, and the last checkpoints of those out, by first replica.
        """
        self._out: dict[int, tuple[range, Any]] = {}
        self._back: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._has_news, self._saved_at = False, time.monotonic()

    def deal(self) -> None:
        number = self._workers.number()
        most, length = _PARTS_OUT_PER_WORKER * number, self._length_for(number)
        while self._dealt < self._last and len(self._out.keys() | self._held.keys()) < most:
            part, saved = self._checkpoints.next_part(self._dealt, length, self._last)
            self._dealt = part.stop
            if saved:
                self._held[part.start] = saved
            if not (saved and saved.is_finished):
                self._send(part)

    def take(self, first: int) -> Checkpoint | None:
        is_ready = first in self._held and self._held[first].is_finished
        return self._held.pop(first) if is_ready else None

    def collect(self, *, goes_on: bool) -> None:
        """Wait a little for a worker. One that has not finished its part gets the rest again."""
        with contextlib.suppress(queue.Empty):
            part, future = self._out.pop(self._back.get(timeout=_SECONDS_BETWEEN_LOOKS))
            for checkpoint in future.result():
                self._held[checkpoint.part.start], self._has_news = checkpoint, True
                if goes_on and not checkpoint.is_finished:
                    self._send(range(checkpoint.part.start, part.stop))
        # Workers report at about the same times, and one file holds them all.
        if self._has_news and time.monotonic() >= self._saved_at + self._checkpoints.every / 4:
            self._save()

    def recall(self) -> None:
        self._workers.recall.set()
        while self._out:
            self.collect(goes_on=False)
        self._save()

    def close(self) -> None:
        for _, future in self._out.values():
            future.cancel()

    def _send(self, part: range) -> None:
        future = self._workers.submit(part, self._held.get(part.start))
        self._out[part.start] = part, future
        future.add_done_callback(lambda _: self._back.put(part.start))

    def _save(self) -> None:
        self._checkpoints.save(self._held.values())
        self._has_news, self._saved_at = False, time.monotonic()
