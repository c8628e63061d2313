"""What a worker does with a part of a run: finish it, or come back with a checkpoint."""

import contextlib
import dataclasses
import math
import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Protocol

from gpusubtree.backends import choose_backend
from gpusubtree.columns import joined
from gpusubtree.estimators.extra import Extra
from gpusubtree.graphs import Graph
from gpusubtree.run.checkpoints import Checkpoint, Checkpoints
from gpusubtree.run.job import Job, run_batches
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.set_up import sampler_of
from gpusubtree.trees import Run

_SECONDS_BETWEEN_ASKING = 0.5


class Flag(Protocol):
    """Set by the process that deals the parts out, and seen by its workers."""

    def set(self) -> None: ...

    def is_set(self) -> bool: ...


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
    checkpoint_every: float = math.inf
    extra: Extra = dataclasses.field(default_factory=Extra)
    recall: Flag | None = None

    @cached_property
    def _sampler(self) -> Sampler:
        return sampler_of(self.run, self.graph)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def do(self, part: range, saved: Checkpoint | None) -> list[Checkpoint]:
        """What it finished from the part's start, and then any batch that it left in mid-run."""
        if self.recall and self.recall.is_set():
            return [saved] if saved else []
        run = dataclasses.replace(self.run, replicas=part.stop)
        job = Job(self._sampler, run, self.observables_only, self.watched, extra=self.extra)
        backend = choose_backend(self.device, self.threads, self.cuda_kernels)
        shift, batches, left = _Shift(saved, self.checkpoint_every, self.recall), [], []
        try:
            for columns in run_batches(job, backend, part.start, shift):
                batches.append(columns)
        except _ShiftEnded as ended:
            left, part = [ended.checkpoint], range(part.start, ended.checkpoint.part.start)
        return [Checkpoint.finished(part, joined(batches)), *left] if batches else left


@dataclasses.dataclass
class _ShiftEnded(Exception):
    checkpoint: Checkpoint


class _Shift(Checkpoints):
    """A worker cannot reach the store, so when a checkpoint is due it stops, and sends one home."""

    def __init__(self, saved: Checkpoint | None, every: float, recall: Flag | None) -> None:
        super().__init__([saved] if saved else [])
        self._recall, self._asked = recall, time.monotonic()
        self._due = self._asked + every

    @contextlib.contextmanager
    def watching(self, snapshot: Callable[[], Checkpoint]) -> Iterator[Callable[[], None]]:
        def between_launches() -> None:
            if time.monotonic() >= self._due or self._is_recalled():
                raise _ShiftEnded(snapshot())

        yield between_launches

    def _is_recalled(self) -> bool:
        if self._recall is None or time.monotonic() < self._asked + _SECONDS_BETWEEN_ASKING:
            return False
        self._asked = time.monotonic()
        return self._recall.is_set()
