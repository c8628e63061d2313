"""Replicas of one sampler, resident on one device."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.memory import require_memory
from gpusubtree.models.sampler import Sampler
from gpusubtree.replica.layout import bytes_per_replica
from gpusubtree.replica.lifecycle import TreeRows, advance, begin, read, replica_layout, tree_layout
from gpusubtree.replica.streams import StreamKey
from gpusubtree.stats.observables import observe_rows
from gpusubtree.trees import columns_of

_MOST_GROWTH = 4


def replica_bytes(sampler: Sampler) -> int:
    """The device memory that one replica takes, with the tree it is read into."""
    return bytes_per_replica((replica_layout(sampler.state), tree_layout(sampler.width)))


class Batch:
    def __init__(
        self, sampler: Sampler, backend: Backend, key: StreamKey, size: int, start: Any = None
    ) -> None:
        require_memory(
            size * replica_bytes(sampler),
            backend.free_memory(),
            what=f"{size:,} replicas of {sampler.width:,} vertices on {backend.name}",
            cure="Lower n or the number of replicas.",
        )
        self.size, self._graph, self._backend, self._key = size, sampler.graph, backend, key
        layouts = replica_layout(sampler.state), tree_layout(sampler.width)
        arguments = sampler.move, sampler.view, sampler.start if start is None else start
        self.replicas, self._trees, self._move, self._view, start = backend.allocate(
            (*layouts, *arguments), size
        )
        # A launch may copy each replica in and out, so it must do work in proportion.
        self._least_budget = self._budget = max(256, 4 * sampler.width)
        self._steps = 0
        backend.launch(begin, size, start, self.replicas, key)

    def run_to(self, target: int, report: Callable[[float], None] = lambda _: None) -> None:
        """Bring every replica to `target` steps, reporting their mean after each launch.

        The work allowed to a launch follows the clock. It decides when a replica pauses, and
        never what it does.
        """
        while self._steps < target:
            arguments = self._move, self.replicas, target, self._budget
            seconds = self._backend.launch(advance, self.size, *arguments)
            steps = self._backend.fetch(self.replicas.steps)
            self._steps = int(steps.min())
            growth = self._backend.launch_seconds / max(seconds, 1e-6)
            if growth < 1 or self._steps < target:  # a launch that ends early proves nothing
                self._budget = max(
                    self._least_budget, int(self._budget * min(growth, _MOST_GROWTH))
                )
            report(float(steps.mean()))

    def read(self) -> TreeRows:
        """The current trees, on the device until the next read."""
        self._backend.launch(read, self.size, self._view, self.replicas, self._trees, self._key)
        return self._trees

    def observe(self) -> dict[str, np.ndarray]:
        """The current trees' observables. The trees themselves stay on the device."""
        return observe_rows(self._graph, self.read(), self._backend)

    def columns(self) -> dict[str, np.ndarray]:
        """The current trees on the host, as `Trees` keeps them."""
        return columns_of(self._graph, *map(self._backend.fetch, self.read()))
