"""Replicas of one sampler, resident on one device."""

from collections.abc import Callable, Iterator
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from gpusubtree.backends import Backend, CpuBackend
from gpusubtree.backends.base import Launch, Routine
from gpusubtree.backends.pace import Pace
from gpusubtree.columns import BY_TREE, Columns, columns_of, sizes_of
from gpusubtree.errors import InputError
from gpusubtree.estimators.observables import observe_rows, of_the_set
from gpusubtree.memory import require_memory
from gpusubtree.replica.core.layout import (
    PerReplica,
    bytes_per_replica,
    is_batched,
    leaves,
    map_leaves,
)
from gpusubtree.replica.core.lifecycle import (
    TreeRows,
    advance,
    begin,
    read,
    replica_layout,
    tree_layout,
)
from gpusubtree.replica.core.streams import StreamKey, stage_key
from gpusubtree.replica.state.growing_tree import OUT_OF_ATTEMPTS, OUT_OF_CAPACITY, GrowingTree
from gpusubtree.replica.state.measures import measure, measures_layout
from gpusubtree.run.annealing.populations import annealed_start
from gpusubtree.run.device_columns import device_columns
from gpusubtree.run.forecast import Stall
from gpusubtree.run.host_steps import finished_on_host
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Doubled
from gpusubtree.samplers.uniform.annealed import Annealed

_KEPT_AS = TreeRows("parents", "vertices", "copies")
_NARROWEST = 64  # so that on a small graph, rows of trees of varying size always have one width


class OutgrownError(Exception):
    """A tree needs more slots than its batch has."""


def replica_bytes(sampler: Sampler) -> int:
    """The device memory that one replica takes, with the tree it is read into."""
    layouts = replica_layout(sampler.program.state), tree_layout(sampler.width)
    return bytes_per_replica((*layouts, sampler.program.move, sampler.program.view))


class Batch:
    """Replicas of one sampler on one device.

    If a tree outgrows its slots, the batch starts again with more, or raises if it is `rigid`.
    """

    def __init__(
        self,
        sampler: Sampler,
        backend: Backend,
        key: StreamKey,
        size: int,
        start: Any = None,
        *,
        rigid: bool = False,
    ) -> None:
        self.size, self.backend, self._key = size, backend, key
        self._start, self._rigid = start, rigid
        self._begin(sampler)

    def _begin(self, sampler: Sampler) -> None:
        self.sampler, backend, start = sampler, self.backend, self._start
        require_memory(
            self.size * replica_bytes(sampler),
            backend.free_memory(),
            what=f"{self.size:,} replica{'s' * (self.size > 1)} of {sampler.width:,} vertices on "
            f"{backend.name}",
            cure="Lower n or the number of replicas.",
        )
        start = self._scheduled_start() if start is None else start
        arguments = sampler.program.move, sampler.program.view, start
        self.replicas, self.move, self._view, start = backend.allocate(
            (replica_layout(sampler.program.state), *arguments), self.size
        )
        self._held = backend.hold((self.replicas, self.move, self._view))
        # A launch may copy each replica in and out, so it must do work in proportion.
        self._pace = Pace(backend, self.size, least=max(256, 4 * sampler.width))
        self._steps = 0
        beginning = start, self.replicas, self._key
        backend.prepare(self._launches(beginning))
        backend.launch(begin, self.size, *beginning)

    def _launches(self, beginning: tuple[Any, ...]) -> Iterator[Launch]:
        yield advance, (self.move, self.replicas, 0, 0)
        yield begin, beginning
        yield read, (self._view, self.replicas, trees := self._blank_trees(0, None), self._key)
        if self.sampler.schedule.is_watched:
            layout = measures_layout(self.sampler.graph, self.sampler.width)
            yield measure, (trees, *self.backend.allocate(layout, 0))

    def _blank_trees(self, count: int, into: Columns | None) -> TreeRows:
        """Zeroed trees, with columns apart, so that one that is kept does not keep the others."""
        columns = zip(_KEPT_AS, tree_layout(self.sampler.width), strict=True)
        return TreeRows(
            *(
                into[name]
                if into and name in into
                else self.backend.zeros((count, column.width), column.dtype)
                for name, column in columns
            )
        )

    def _scheduled_start(self) -> Any:
        match schedule := self.sampler.schedule:
            case Annealed():
                return annealed_start(self.sampler, self.backend, self._key, self.size)
            case Doubled(start=start):
                for number, stage in enumerate(schedule.stages):
                    key = stage_key(self._key, number)
                    batch = Batch(stage, self.backend, key, self.size, stage.program.start or start)
                    batch.run_to(stage.schedule.steps or 0)
                    start = start._replace(half=batch.read())
                return start
        return self.sampler.program.start

    def recycle(self, key: StreamKey) -> None:
        """Become other replicas of a direct sampler, in the same memory. This is for the CPU."""
        for tensor in self._to_be_zeroed:
            tensor.fill(0)
        self._key, self._steps = key, 0
        start = self.backend.allocate(self.sampler.program.start, self.size)
        self.backend.launch(begin, self.size, start, self.replicas, key)

    @cached_property
    def _to_be_zeroed(self) -> list[np.ndarray]:
        program = self.sampler.program
        layout = leaves((replica_layout(program.state), program.move, program.view))
        pairs = zip(layout, leaves((self.replicas, self.move, self._view)), strict=True)
        return [tensor for x, tensor in pairs if isinstance(x, PerReplica) and not x.is_scratch]

    def restart(self, row: int, start: Any) -> None:
        """Give one replica a start of its own, before any step. This is for the CPU."""
        own = map_leaves(lambda x: x[row : row + 1] if is_batched(x) else x, self.replicas)
        for tensor in filter(is_batched, leaves(own)):
            tensor[:] = 0
        key = self._key._replace(first_replica=self._key.first_replica + row)
        self.backend.launch(begin, 1, self.backend.allocate(start, 1), own, key)

    def stop(self, row: int) -> None:
        """Let one replica make no more steps. This is for the CPU."""
        self.replicas.steps[row] = 2**52

    def run_to(self, steps: int, report: Callable[[float], None] = lambda _: None) -> None:
        """Bring every replica to this many steps, reporting their mean after each launch."""
        target, stall = steps + self.sampler.program.lead, Stall(self.sampler.stall)
        while self._steps < target:
            arguments = self.move, self.replicas, target, self._pace.budget
            seconds = self.backend.launch(advance, self.size, *arguments)
            done = self.backend.fetch(self.replicas.steps)
            self._steps = int(done.min())
            stall.note(int(done.sum()), seconds)
            self._pace.note(seconds, was_spent=self._steps < target)
            report(float(done.mean()))
            if self._steps < target and isinstance(self.replicas.state, GrowingTree):
                self._attend_to(self.backend.fetch(self.replicas.state.status))

    def _attend_to(self, statuses: np.ndarray) -> None:
        if (statuses == OUT_OF_ATTEMPTS).any():
            attempts = self.sampler.program.move
            raise InputError(
                f"None of a replica's {attempts.most:,} attempts met the conditions. Widen sizes, "
                "change the model's parameters, or raise attempts."
            )
        if (statuses == OUT_OF_CAPACITY).any():
            assert self.sampler.widened is not None
            if self._rigid:
                raise OutgrownError
            self._begin(self.sampler.widened())

    def launch(self, routine: Routine, *arguments: Any) -> None:
        """Run a routine of one's own, which takes a replica's move and the replica first."""
        self.backend.launch(routine, self.size, self.move, self.replicas, *arguments)

    def snapshot(self) -> list[np.ndarray]:
        """All that the replicas hold between two launches."""
        tensors = leaves((self.replicas, self.move))
        return [self.backend.fetch(tensor) for tensor in tensors if is_batched(tensor)]

    def restore(self, snapshot: list[np.ndarray]) -> None:
        saved = iter(snapshot)
        self.replicas, self.move = map_leaves(
            lambda leaf: self.backend.upload(next(saved).copy()) if is_batched(leaf) else leaf,
            (self.replicas, self.move),
        )
        self._held = self.backend.hold((self.replicas, self.move, self._view))

    def read(self, count: int | None = None, into: Columns | None = None) -> TreeRows:
        """A copy of the current trees, or of the first few, on the device."""
        count = count or self.size
        trees = self._blank_trees(count, into)
        self.backend.launch(read, count, self._view, self.replicas, trees, self._key)
        return trees

    def observe(self) -> Columns:
        """The current trees' observables. The trees themselves stay on the device."""
        graph = self.sampler.graph
        if self.sampler.output.host_step:
            return observe_rows(graph, self.fetch(), CpuBackend())
        observed = observe_rows(graph, self.read(), self.backend)
        if terms := self.sampler.output.terms:
            observed |= terms(self.fetch())
        if self.sampler.output.is_set:
            observed = of_the_set(observed)
        elif not graph.dimension:
            degrees = max(2, self._width_for(observed["size"]))
            observed["degree_counts"] = observed["degree_counts"][:, :degrees]
        return observed | self._attempts() | self._records(None)

    def fetch(self, count: int | None = None, into: Columns | None = None) -> TreeRows:
        """The current trees on the host."""
        trees = TreeRows(*map(self.backend.hand_over, self.read(count, into)))
        if self.sampler.output.host_step:
            return finished_on_host(self.sampler.output.host_step, trees, self._key, self._steps)
        return trees

    def columns(self, into: Columns | None = None) -> Columns:
        """The current trees on the host, as `Trees` keeps them, written on any zeros given."""
        sampler, backend = self.sampler, self.backend
        if (
            (is_cpu := isinstance(backend, CpuBackend))
            or sampler.output.sizes_vary
            or sampler.output.host_step
        ):
            columns = self._made_on_host(into if is_cpu else None)
        else:  # one core would take longer to make them than a GPU takes to sample
            made, into = self.device_columns(), into or {}
            columns = {name: backend.hand_over(made[name], into.get(name)) for name in made}
            columns["sizes"] = sizes_of(columns["parents"])
        columns |= self._attempts() | self._records(columns["parents"])
        if sampler.output.has_edge_labels:
            columns["edge_labels"] = _ranks(backend.fetch(self._view.stamps))
        return columns

    def _made_on_host(self, into: Columns | None) -> Columns:
        trees = self.fetch(into=into)
        if self.sampler.output.sizes_vary:
            width = self._width_for(self.backend.fetch(self.replicas.state.size))
            trees = TreeRows(*(np.ascontiguousarray(column[:, :width]) for column in trees))
        return columns_of(self.sampler.graph, *trees)

    def device_columns(self) -> dict[str, Any]:
        """The current trees' parents and vertices, as tensors that stay on the device."""
        backend = self.backend
        trees = (
            backend.allocate(self.fetch(), self.size)
            if self.sampler.output.host_step
            else self.read()
        )
        return device_columns(self.sampler.graph, trees, backend)

    def _attempts(self) -> Columns:
        if not self.sampler.output.has_attempts:
            return {}
        return {"attempts": self.backend.fetch(self.move.taken)[:, 0]}

    def _records(self, parents: np.ndarray | None) -> Columns:
        """The further columns.

        Those by slot need the `parents` of trees that have just been read.
        """
        found = {}
        for name, place in self.sampler.output.records.items():
            if name in BY_TREE:
                found[name] = self.backend.fetch(attrgetter(place)(self.move))[:, 0]
            elif parents is not None:
                values = self.backend.fetch(attrgetter(place)(self.move))
                slots = self.backend.fetch(self.replicas.state.tree.tail_path)
                rows, old = np.nonzero((parents >= 0) | (np.arange(parents.shape[1]) == 0))
                found[name] = np.zeros(parents.shape, values.dtype)
                found[name][rows, slots[rows, old]] = values[rows, old]
        return found

    def _width_for(self, sizes: np.ndarray) -> int:
        return min(self.sampler.width, max(_NARROWEST, int(sizes.max())))


def _ranks(stamps: np.ndarray) -> np.ndarray:
    """The edges' ranks, from 1 for the highest stamp. The root, which has no edge, gets 0."""
    stamps[:, 0] = np.iinfo(stamps.dtype).max
    return np.argsort(np.argsort(-stamps, axis=1), axis=1).astype(np.int32)
