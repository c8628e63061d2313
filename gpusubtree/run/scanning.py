"""Population annealing in one weight of `Gibbs`.

Each population is reweighted to a nearby value, resampled, and mixed there by the chain. The
product of its mean weights is an unbiased estimate of the ratio of the partition functions.

Source: population annealing is by Hukushima and Iba (2003).
"""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.columns import Columns
from gpusubtree.estimators.observables import observe_rows
from gpusubtree.models.gibbs import TERM_OF_WEIGHT
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.streams import (
    Purpose,
    host_stream,
    host_uniforms,
    stage_key,
    stream_key,
)
from gpusubtree.run.annealing.resampling import resampled_in_runs
from gpusubtree.run.batch import Batch, replica_bytes
from gpusubtree.samplers.gibbs.chains import own_start, with_weight
from gpusubtree.samplers.sampler import Sampler

_STRIDE = 0.5
"""The standard deviation of a tree's log weight in one stage, which keeps most of a population."""


class Populations(NamedTuple):
    """The populations at one value of the weight, with the trees of each in consecutive rows."""

    value: float
    stages: int
    """The number of stages so far."""
    log_partition: np.ndarray
    """Each population's estimate of the log partition function, less that at the first value."""
    trees: TreeRows


class Annealer(NamedTuple):
    chain: Sampler
    """The chain with the scanned weight at 0."""
    weight: str
    sweeps: int
    seed: int
    backend: Backend

    def begun(self, value: float, burn_in: int, count: int, size: int) -> Populations:
        """Populations of independent trees, which have had the chain's own burn-in."""
        return Populations(value, 0, np.zeros(count), self._mixed(value, 0, burn_in, count * size))

    def carried_to(self, now: Populations, goal: float) -> Populations:
        count, rows = len(now.log_partition), len(now.trees.parent)
        steps = self.sweeps * (1 if self.chain.program.unit == "sweeps" else self.chain.width)
        while now.value != goal:
            term = self.observed(now)[TERM_OF_WEIGHT[self.weight]].reshape(count, -1)
            left = math.ceil(abs(goal - now.value) * max(1, term.std()) / _STRIDE)
            value = goal if left == 1 else now.value + (goal - now.value) / left
            logs = (value - now.value) * term
            tops, stage = logs.max(axis=1), now.stages + 1
            stream = host_stream(stream_key(self.seed, Purpose.POPULATION), 0, stage)
            chosen, means = resampled_in_runs(
                np.exp(logs - tops[:, np.newaxis]).ravel(),
                np.full(count, rows // count),
                host_uniforms(stream, count),
            )
            trees = self._mixed(
                value, stage, steps, rows, TreeRows(*(x[chosen] for x in now.trees))
            )
            now = Populations(value, stage, now.log_partition + tops + np.log(means), trees)
        return now

    def observed(self, now: Populations) -> Columns:
        terms = self.chain.output.terms
        observed = observe_rows(self.chain.graph, now.trees, self.backend)
        return observed | (terms(now.trees) if terms else {})

    def _mixed(
        self, value: float, stage: int, steps: int, rows: int, starts: TreeRows | None = None
    ) -> TreeRows:
        chain, parts = with_weight(self.chain, self.weight, value), []
        together = max(
            self.backend.concurrency, self.backend.batch_memory() // replica_bytes(chain)
        )
        for first in range(0, rows, together):
            own = slice(first, min(rows, first + together))
            start = starts and own_start(chain)(TreeRows(*(column[own] for column in starts)))
            key = stage_key(stream_key(self.seed, Purpose.SAMPLE, first), stage)
            batch = Batch(chain, self.backend, key, own.stop - first, start)
            batch.run_to(steps)
            parts.append(batch.fetch())
        return TreeRows(*map(np.concatenate, zip(*parts, strict=True)))
