"""Population annealing in the size of the trees: they grow on the device, and are resampled here.

A population depends only on the seed, the purpose, its number and its size.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.memory import require_memory
from gpusubtree.progress import Report, bar
from gpusubtree.replica.chains.annealing import Ancestors, Factors, OwnStart, Stage, anneal
from gpusubtree.replica.core.layout import PerReplica, bytes_per_replica
from gpusubtree.replica.core.lifecycle import TreeRows, tree_layout
from gpusubtree.replica.core.streams import Purpose, StreamKey, host_stream
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.samplers.sampler import Sampler

# Mixing at each size. From 3 to 12 steps a vertex, variance times time is about at its least.
_LEAST_STEPS, _STEPS_PER_VERTEX = 8, 5


class Annealed(NamedTuple):
    log_count: float
    """Its exponential is unbiased. Where trees are translated, it counts them up to translation."""
    trees: TreeRows
    """Independent draws from the population, with their slots in any order."""


def steps_per_member(n: int) -> int:
    return _STEPS_PER_VERTEX * n * (n + 1) // 2 + n * _LEAST_STEPS


def anneal_populations(
    sampler: Sampler,
    backend: Backend,
    key: StreamKey,
    count: int,
    size: int,
    draws: int,
    report: Report = lambda _: None,
) -> Iterator[Annealed]:
    """Run `count` populations of `size` trees, numbered from the key's first replica."""
    needed = size * bytes_per_replica((sampler.state, *[tree_layout(sampler.width)] * 2))
    what = f"A population of {size:,} trees on {backend.name}"
    require_memory(needed, backend.free_memory(), what=what, cure="Lower n.")
    together = max(1, backend.batch_memory() // needed)
    for done in range(0, count, together):
        first = key._replace(first_replica=key.first_replica + done)
        group = _Group(sampler, backend, first, min(together, count - done), size)
        for n in range(1, sampler.width + 1):
            group.grow_to(n)
            report(done + group.count * steps_per_member(n) / steps_per_member(sampler.width))
        yield from group.results(draws)


def annealed_start(sampler: Sampler, backend: Backend, key: StreamKey, replicas: int) -> OwnStart:
    """Replica i takes a draw of the population i // `delivers`."""
    assert sampler.population is not None
    size, delivers = sampler.population
    first, skipped = divmod(key.first_replica, delivers)
    count = -(-(skipped + replicas) // delivers)
    own_key = StreamKey(key.seed, int(Purpose.POPULATION), first)
    with bar("Annealing", count) as shown:
        report = Forecast(shown, count, lambda left, _: f"Annealing needs {duration(left)} more.")
        populations = anneal_populations(sampler, backend, own_key, count, size, delivers, report)
        columns = zip(*(population.trees for population in populations), strict=True)
    return OwnStart(TreeRows(*(np.concatenate(c)[skipped : skipped + replicas] for c in columns)))


class _Group:
    """Populations that are grown side by side."""

    def __init__(
        self, sampler: Sampler, backend: Backend, key: StreamKey, count: int, size: int
    ) -> None:
        self.count, self._size, self._key = count, size, key
        self._backend, self._move, self._width = backend, sampler.move, sampler.width
        self._streams = [host_stream(key, number) for number in range(count)]
        trees, cell = tree_layout(sampler.width), PerReplica(1, np.int64)
        layouts = sampler.state, trees, trees, Factors(cell, cell)
        self._state, self._young, self._old, self._factors = backend.allocate(layouts, count * size)
        n_start_vertices, start_vertices = sampler.dispersed_start
        choices = 1 if sampler.translated else n_start_vertices or sampler.graph.n_vertices or 1
        vertices = np.concatenate([_spread(stream, choices, size) for stream in self._streams])
        if n_start_vertices and not sampler.translated:
            vertices = start_vertices[vertices]
        orphans = np.full(len(vertices), -1, np.int32)
        self._seeds = TreeRows(orphans, vertices, np.zeros_like(orphans))
        self._log_counts = np.full(count, np.log(choices))

    def grow_to(self, n: int) -> None:
        rows = self.count * self._size
        if n == 1:
            ancestors = self._backend.allocate(Ancestors(self._seeds, 1, np.arange(rows)), rows)
        else:
            leaves, perimeter = self._fetched_factors()
            evenly = [(np.arange(self._size) + _uniforms(s, 1)) / self._size for s in self._streams]
            chosen = self._backend.upload(self._resample(perimeter / leaves, evenly).ravel())
            self._young, self._old = self._old, self._young
            end_to_end = TreeRows(*(tensor.reshape(-1) for tensor in self._old))
            ancestors = Ancestors(end_to_end, self._width, chosen)
        stage = Stage(self._key, self._size, _LEAST_STEPS + _STEPS_PER_VERTEX * n)
        state = self._state._replace(n=n)
        self._backend.launch(
            anneal, rows, stage, self._move, state, ancestors, self._young, self._factors
        )

    def results(self, draws: int) -> Iterator[Annealed]:
        leaves, _ = self._fetched_factors()
        chosen = self._resample(1 / leaves, [_uniforms(stream, draws) for stream in self._streams])
        trees = [*map(self._backend.fetch, self._young)]
        for log_count, rows in zip(self._log_counts.tolist(), chosen, strict=True):
            yield Annealed(log_count, TreeRows(*(column[rows] for column in trees)))

    def _fetched_factors(self) -> Iterator[np.ndarray]:
        return (self._backend.fetch(cells).reshape(self.count, -1) for cells in self._factors)

    def _resample(self, weights: np.ndarray, positions: list[np.ndarray]) -> np.ndarray:
        """The rows at these fractions of each population's weight, whose mean joins its count."""
        sums = np.cumsum(weights, axis=1)
        self._log_counts += np.log(sums[:, -1] / self._size)
        members = [
            np.searchsorted(running[:-1], fractions * running[-1], side="right")
            for running, fractions in zip(sums, positions, strict=True)
        ]
        return np.array(members) + self._size * np.arange(self.count)[:, np.newaxis]


def _uniforms(stream: Any, count: int) -> np.ndarray:
    return np.asarray(stream.random_raw(count) >> np.uint64(11)) / 2**53


def _spread(stream: Any, choices: int, count: int) -> np.ndarray:
    """Evenly spaced numbers below `choices`, from a random offset, so no region is missed."""
    offset, index = int(stream.random_raw()) * choices >> 64, np.arange(count)
    return choices // count * index + (choices % count * index + offset) // count
