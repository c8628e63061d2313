"""Where a run's batches get their memory.

On a CPU, clearing and copying it would take a direct sampler a good part of its time, and all on
one thread. So its batches take turns in one place, and any sampler writes straight to the result.
"""

import numpy as np

from gpusubtree.backends import Backend, CpuBackend
from gpusubtree.columns import Columns
from gpusubtree.replica.core.streams import StreamKey
from gpusubtree.run.batch import Batch
from gpusubtree.samplers.sampler import Sampler


class BatchSupply:
    """A batch is spent when the next one is asked for."""

    def __init__(self, backend: Backend, replicas: int) -> None:
        self._backend, self._replicas = backend, replicas
        self._is_cpu = isinstance(backend, CpuBackend)
        self._spare: Batch | None = None
        self._unkept: np.ndarray = np.zeros(0)  # a simple graph's copies, which stay 0

    def begun(self, sampler: Sampler, key: StreamKey, part: range) -> Batch:
        if self._spare and self._spare.sampler is sampler and self._spare.size == len(part):
            self._spare.recycle(key)
            return self._spare
        self._spare = None  # so that the two are never in memory together
        batch = Batch(sampler, self._backend, key, len(part), rigid=True)
        if self._is_cpu and sampler.schedule.is_direct and part.stop < self._replicas:
            self._spare = batch
        return batch

    def restored(
        self, sampler: Sampler, key: StreamKey, part: range, state: list[np.ndarray]
    ) -> Batch:
        self._spare = None
        batch = Batch(sampler, self._backend, key, len(part), sampler.program.start, rigid=True)
        batch.restore(state)
        return batch

    def rows(self, whole: Columns | None, part: range) -> Columns:
        """The rows of the whole result that a batch can write itself."""
        if not whole:
            return {}
        rows = {name: column[part.start : part.stop] for name, column in whole.items()}
        if self._unkept.shape != rows["parents"].shape:
            self._unkept = np.zeros(rows["parents"].shape, rows["parents"].dtype)
        return {"copies": self._unkept} | rows
