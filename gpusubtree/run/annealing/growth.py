"""Population annealing in the size of the trees: they grow on the device, and are resampled here.

A population depends only on the seed, the purpose, its number and its size.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.errors import InputError
from gpusubtree.memory import require_memory
from gpusubtree.progress import Report, bar
from gpusubtree.replica.chains.annealing import Ancestors, Stage, anneal, factors_layout
from gpusubtree.replica.core.layout import bytes_per_replica
from gpusubtree.replica.core.lifecycle import TreeRows, tree_layout
from gpusubtree.replica.core.streams import Purpose, StreamKey, host_stream, host_uniforms
from gpusubtree.run.annealing.lineages import Lineages
from gpusubtree.run.annealing.stages import StageRunner
from gpusubtree.samplers.uniform.annealed import LEAST_EXACT_POPULATION, Annealing

_ATTEMPTS = 32  # for each ancestor
_TRIED_PER_LINEAGE = 8


class GrownPopulation(NamedTuple):
    log_count: float
    """The logarithm of an unbiased count. Where trees are translated, it is up to translation."""
    trees: TreeRows
    """Independent draws from the population, with their slots in any order."""


def grow_populations(
    plan: Annealing,
    backend: Backend,
    key: StreamKey,
    count: int,
    size: int,
    draws: int,
    report: Report = lambda _: None,
) -> Iterator[GrownPopulation]:
    """Grow `count` populations of `size` trees, numbered from the key's first replica."""
    for first, together in groups(plan, backend, key, count, size):
        reserve = _reserve(plan, backend, key.seed) if size >= LEAST_EXACT_POPULATION else None
        group = _Group(plan, backend, first, together, size, reserve)
        for share_done in group.grow():
            report(first.first_replica - key.first_replica + together * share_done)
        yield from group.results(draws)


def groups(
    plan: Annealing, backend: Backend, key: StreamKey, count: int, size: int
) -> Iterator[tuple[StreamKey, int]]:
    """The first key and the number of the populations that fit in memory together, in turn."""
    needed = size * bytes_per_replica((plan.chain.program.state, *[tree_layout(plan.n)] * 2))
    what = f"A population of {size:,} trees on {backend.name}"
    require_memory(needed, backend.free_memory(), what=what, cure="Lower n.")
    together = max(1, backend.batch_memory() // needed)
    for done in range(0, count, together):
        yield key._replace(first_replica=key.first_replica + done), min(together, count - done)


def _reserve(plan: Annealing, backend: Backend, seed: int) -> np.ndarray | None:
    """Each lineage's claim on the reserve, from a trial population with equal claims.

    The fourth root of a lineage's final share leaves room for the trial to be far out.
    """
    if plan.ancestor_cover is None:
        return None
    if seed not in plan.reserves:
        claims = np.ones(plan.lineages.max() + 1)
        if len(claims) > 1:
            size = max(LEAST_EXACT_POPULATION, _TRIED_PER_LINEAGE * len(claims))
            key = StreamKey(seed, int(Purpose.LINEAGES), 0)
            trial = _Group(plan, backend, key, 1, size, claims)
            with bar("Trying the lineages", 1) as report:
                for share_done in trial.grow():
                    report(share_done)
            claims = np.sqrt(np.sqrt(trial.lineage_shares()[0]))
        plan.reserves[seed] = claims
    return plan.reserves[seed]


class _Group:
    """Populations that are grown side by side.

    With a `reserve`, their ancestors are exact trees.
    """

    def __init__(
        self,
        plan: Annealing,
        backend: Backend,
        key: StreamKey,
        count: int,
        size: int,
        reserve: np.ndarray | None,
    ) -> None:
        self.count, self._size, self._key = count, size, key
        self._plan = plan
        self._chain, self._backend = self._plan.chain, backend
        self._streams = [host_stream(key, number) for number in range(count)]
        trees = tree_layout(plan.n)
        layouts = self._chain.program.state, trees, trees, factors_layout()
        self._state, self._young, self._old, self._factors = backend.allocate(layouts, count * size)
        self._first_ancestors = (
            self._lone_vertices() if reserve is None else self._exact_trees(reserve)
        )

    def grow(self) -> Iterator[float]:
        """After each stage, yield how much of the work is done."""
        plan, ancestors, done = self._plan, self._first_ancestors, 0
        runner = StageRunner(self._backend, anneal, self.count * self._size)
        for size, added, steps in plan.stages(ancestors.width):
            if added:
                divisors, perimeters = self._fetched_factors()
                chosen = self._resample(perimeters / divisors)
                self._young, self._old = self._old, self._young
                ancestors = self._ancestors(self._old, chosen, perimeters.ravel()[chosen])
            stage, state = Stage(self._key, self._size, added), self._state._replace(n=size)
            move = self._chain.program.move
            runner.run(steps, stage, move, state, ancestors, self._young, self._factors)
            yield (done := done + steps) / plan.steps_per_member

    def lineage_shares(self) -> np.ndarray:
        return self._lineages.shares(self._final_weights())

    def results(self, draws: int) -> Iterator[GrownPopulation]:
        weights, trees = self._final_weights(), [*map(self._backend.fetch, self._young)]
        positions = np.array([host_uniforms(stream, draws) for stream in self._streams])
        chosen = self._rows_of(self._lineages.draw(weights, positions)).reshape(self.count, draws)
        log_counts = self._log_unit + self._lineages.log_counts(weights)
        for log_count, rows in zip(log_counts.tolist(), chosen, strict=True):
            yield GrownPopulation(log_count, TreeRows(*(column[rows] for column in trees)))

    def _lone_vertices(self) -> Ancestors:
        sampler, size = self._chain, self._size
        n_start_vertices = len(start_vertices := self._plan.start_vertices)
        choices = (
            1 if sampler.program.translated else n_start_vertices or sampler.graph.n_vertices or 1
        )
        vertices = np.concatenate([_spread(stream, choices, size) for stream in self._streams])
        if n_start_vertices and not sampler.program.translated:
            vertices = start_vertices[vertices]
        orphans, rows = np.full((len(vertices), 1), -1, np.int32), np.arange(len(vertices))
        self._lineages = Lineages(np.zeros((self.count, size), np.int64), np.ones(1))
        self._log_unit = math.log(choices / size)
        trees = TreeRows(orphans, vertices[:, np.newaxis], np.zeros_like(orphans))
        return self._ancestors(TreeRows(*map(self._backend.upload, trees)), rows, rows)

    def _exact_trees(self, reserve: np.ndarray) -> Ancestors:
        """Exact ancestors.

        Roots are chosen by the cover's counts, and weighed by the share of attempts kept.
        """
        cover, labels = self._plan.ancestor_cover, self._plan.lineages
        assert cover is not None
        self._lineages, roots = Lineages.from_ancestors(
            labels, cover.root_weights[: len(labels)], reserve, self._evenly()
        )
        self._log_unit = cover.log_unit - math.log(_ATTEMPTS)
        trees, kept = cover.trials(self._backend, self._key, self._size, _ATTEMPTS, roots.ravel())
        kept = kept.reshape(self.count, -1)
        if not kept.any(axis=1).all():
            raise InputError("A population found no tree to start from. Try another seed.")
        chosen = self._resample(kept)
        return self._ancestors(trees, chosen, chosen)

    def _ancestors(self, trees: TreeRows, chosen: np.ndarray, perimeters: np.ndarray) -> Ancestors:
        end_to_end = TreeRows(*(tensor.reshape(-1) for tensor in trees))
        width = trees.parent.shape[1]
        return Ancestors(end_to_end, width, *map(self._backend.upload, (chosen, perimeters)))

    def _fetched_factors(self) -> Iterator[np.ndarray]:
        return (self._backend.fetch(cells).reshape(self.count, -1) for cells in self._factors)

    def _final_weights(self) -> np.ndarray:
        return 1 / next(self._fetched_factors())

    def _evenly(self) -> np.ndarray:
        offsets = np.array([host_uniforms(stream, 1) for stream in self._streams])
        return np.asarray((np.arange(self._size) + offsets) / self._size)

    def _resample(self, weights: np.ndarray) -> np.ndarray:
        return self._rows_of(self._lineages.resample(weights, self._evenly()))

    def _rows_of(self, members: np.ndarray) -> np.ndarray:
        return np.ravel(members + self._size * np.arange(self.count)[:, np.newaxis])


def _spread(stream: Any, choices: int, count: int) -> np.ndarray:
    """Evenly spaced numbers below `choices`, from a random offset, so no region is missed."""
    offset, index = int(stream.random_raw()) * choices >> 64, np.arange(count)
    return choices // count * index + (choices % count * index + offset) // count
