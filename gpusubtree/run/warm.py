"""Keeping the last small run set up, for loops that ask for one tree after another.

Setting up costs as much as hundreds of small trees. A repeat differs only in its random streams.
"""

import dataclasses
from collections import deque
from collections.abc import Hashable
from typing import Any

from gpusubtree.backends import CpuBackend
from gpusubtree.errors import whole_number
from gpusubtree.graphs import Graph
from gpusubtree.graphs.specs import parse_spec
from gpusubtree.models import Model
from gpusubtree.models.registry import is_built_in
from gpusubtree.replica.core.streams import MAX_REPLICAS, Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.run.request import checked_seed
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.trees import Trees

_PLAIN = {type(None), bool, int, float, str}
_MOST_SLOTS = 2**14
_MOST_SECONDS = 0.1  # so that a repeat needs no progress bar, and holds on to no large tables


class WarmRun:
    def __init__(self, call: Hashable, sampler: Sampler, trees: Trees) -> None:
        self.call, self._sampler = call, sampler
        self._run, self._diagnostics = trees.run, trees.diagnostics
        self._batch: Batch | None = None

    def repeated(self, seed: int | None, first_replica: int) -> Trees:
        first = whole_number("first_replica", first_replica, 0, MAX_REPLICAS - self._run.replicas)
        run = dataclasses.replace(self._run, seed=checked_seed(seed), first_replica=first)
        key = stream_key(run.seed, Purpose.SAMPLE, first)
        if self._batch is None:
            self._batch = Batch(self._sampler, CpuBackend(1), key, run.replicas)
        else:
            self._batch.recycle(key)
        self._batch.run_to(run.steps)
        return Trees(self._sampler.graph, self._batch.columns(), run, self._diagnostics)


_last: deque[WarmRun] = deque(maxlen=1)


def call_of(graph: Any, model: Any, *options: Any) -> tuple[Any, ...] | None:
    """A key for a call of `sample`, or None if any part of it might be changed in place."""
    if not (
        isinstance(model, Model) and is_built_in(type(model)) and isinstance(graph, Graph | str)
    ):
        return None
    values = (*vars(model).values(), *options)
    return (graph, type(model), repr(values)) if _is_plain(values) else None


def _is_plain(value: Any) -> bool:
    return all(map(_is_plain, value)) if type(value) is tuple else type(value) in _PLAIN


def repeat(call: Hashable, seed: int | None, first_replica: int) -> Trees | None:
    """The trees of a call, if it is the one that is kept. Two threads never share that."""
    try:
        kept = _last.pop()
    except IndexError:
        return None
    if kept.call != call:
        return None
    trees = kept.repeated(seed, first_replica)
    _last.append(kept)
    return trees


def keep(call: Any, sampler: Sampler, trees: Trees, seconds: float) -> None:
    """Keep a finished run, if it was a brief one of a direct sampler on the CPU."""
    is_simple = sampler.schedule.is_direct and not (sampler.widened or sampler.caution)
    is_small = len(trees) * sampler.width <= _MOST_SLOTS and seconds <= _MOST_SECONDS
    if not (call and is_simple and is_small and (trees.run.device, trees.run.draws) == ("cpu", 1)):
        return
    if isinstance(call[0], Graph) or parse_spec(call[0]):  # and not a file, which might change
        _last.append(WarmRun(call, sampler, trees))
