"""The pilot run: a fixed set of chains, on streams of their own, that measures the burn-in.

Since the delivered replicas play no part in it, there is no stopping bias, and shards agree.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.estimators.diagnostics import R_HAT_LIMIT, autocorrelation_time, draws_needed, r_hat
from gpusubtree.estimators.observables import observe_rows
from gpusubtree.graphs import SparseGraph
from gpusubtree.progress import bar
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.random import hashed
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.samplers.sampler import Sampler

CHAINS_FROM_GIVEN_START = 8
SCOUTS = 4
RECORDS = 64
"""In a round, if its warm-up were recorded too."""

_NEAR = 0.75  # standard deviations of one tree: three standard errors, with so few chains
_SHAPE = ("size", "leaves", "distance", "diameter", "perimeter", "width", "height")
_HOST = CpuBackend(threads=1)


class Pilot(NamedTuple):
    steps: int
    r_hat: float
    worst: str  # the observable with that R-hat
    is_scattered: bool = False  # whether the chains disagree on where they are
    needed: float = math.inf  # roughly, the burn-in that would pass
    forgets_start: int = 0  # the burn-in that does, if the plan watches the start

    @property
    def passed(self) -> bool:
        return self.r_hat <= R_HAT_LIMIT and self.forgets_start <= self.steps


def run_pilot(sampler: Sampler, seed: int, budget: int, threads: int | None) -> Pilot:
    """Lengthen the run until R-hat passes after its warm-up, or the budget of steps is reached."""
    pilot = Pilot(0, math.inf, "")
    if budget < RECORDS:
        return pilot
    backend = CpuBackend(threads)  # so few chains would leave a GPU idle
    batches = _batches(sampler, backend, seed)
    records: dict[int, dict[str, np.ndarray]] = {}
    with bar("Pilot run, up to its budget", budget) as shown:
        report = Forecast(shown, budget, partial(_notice, sampler))
        for times in _rounds(sampler, budget):
            report.total = min(budget, max(times[-1], pilot.needed if pilot.steps else 0))
            for time in (time for time in times if time not in records):
                for batch in batches:
                    batch.run_to(time, report if batch is batches[0] else lambda _: None)
                with report.paused():  # a longer round has no more records
                    records[time] = _watch(sampler, batches)
            traces = {x: np.array([records[t][x] for t in times]).T for x in records[times[0]]}
            with report.paused():
                pilot = _verdict(times, traces, sampler)
            if pilot.passed:
                break
    return pilot


def _rounds(sampler: Sampler, budget: int) -> Iterator[list[int]]:
    """The times of each one's records. Where rounds overlap, they share them."""
    plan = sampler.pilot
    # A round much shorter than the tree could pass only because nothing has had time to move.
    shortest = max(RECORDS, plan.shortest or 64 * sampler.width)
    lengths = (budget >> halvings for halvings in reversed(range(1, budget.bit_length())))
    first = 1 if plan.watches_start else plan.warm_up + 1
    for length in [*(length for length in lengths if length >= shortest), budget]:
        yield [length * record // RECORDS for record in range(first, RECORDS + 1)]
        if plan.watches_start and length < budget:  # half as long again, so as to overshoot less
            yield [length * record // RECORDS for record in range(1, 3 * RECORDS // 2 + 1)]


def _batches(sampler: Sampler, backend: CpuBackend, seed: int) -> list[Batch]:
    starts = {Purpose.PILOT: (sampler.pilot.chains, sampler.dispersed_start)}
    if sampler.start is not sampler.dispersed_start:
        starts[Purpose.PILOT_FROM_GIVEN_START] = CHAINS_FROM_GIVEN_START, sampler.start
    if sampler.pilot.scouts is not None:
        starts[Purpose.PILOT_SCOUTS] = SCOUTS, sampler.pilot.scouts
    return [Batch(sampler, backend, stream_key(seed, use), *own) for use, own in starts.items()]


def _verdict(times: list[int], whole: dict[str, np.ndarray], sampler: Sampler) -> Pilot:
    plan, length = sampler.pilot, times[-1]
    records = len(times) if plan.watches_start else RECORDS
    judged = records - records * plan.warm_up // RECORDS
    traces = {name: trace[:, -judged:] for name, trace in whole.items()}
    r_hats = {name: r_hat(trace) for name, trace in traces.items()}
    worst = max(r_hats, key=r_hats.__getitem__)
    scattered = any(r > R_HAT_LIMIT for name, r in r_hats.items() if name not in _SHAPE)
    records_needed = draws_needed(max(map(autocorrelation_time, traces.values())), plan.chains)
    needed = records_needed * length / records
    forgets = _records_to_forget_start(whole, sampler) * times[0] if plan.watches_start else 0
    return Pilot(length, r_hats[worst], worst.partition("#")[0], scattered, needed, forgets)


def _records_to_forget_start(traces: dict[str, np.ndarray], sampler: Sampler) -> int:
    """Four times as long as the chains that start as replicas do take to come near equilibrium.

    R-hat misses a few chains that linger where they began, as on a long path that holds few trees.
    A bias decays exponentially, so four times as long raises it to the fourth power. If they have
    not come near within the warm-up, this is a guess past the round's end.
    """
    own = slice(0, sampler.pilot.chains)
    if sampler.start is not sampler.dispersed_start:
        own = slice(own.stop, own.stop + CHAINS_FROM_GIVEN_START)
    records = traces["size"].shape[1]
    for early in (records // 16, records // 8, records // 4):
        pairs = ((x[own, early // 2 : early], x[:, records // 2 :]) for x in traces.values())
        if all(abs(start.mean() - late.mean()) <= _NEAR * late.std() for start, late in pairs):
            return 4 * early
    return 2 * records


def _notice(sampler: Sampler, left: float, whole: float) -> str:
    each = duration(whole / sampler.pilot.chains)
    return (
        f"This is slow: the pilot run of {sampler.kernel} may need {duration(left)} more, and "
        f"may not settle. Each replica then takes up to {each}. To be quicker, try "
        f"{sampler.advice}."
    )


def _watch(sampler: Sampler, batches: list[Batch]) -> dict[str, np.ndarray]:
    """Observables of each chain's shape, its place in the graph, and its very edges."""
    trees = TreeRows(*map(np.concatenate, zip(*map(Batch.fetch, batches), strict=True)))
    observed = observe_rows(sampler.graph, trees, _HOST)
    watched = {name: observed[name] for name in _SHAPE if name in observed}
    if not sampler.translated:
        used = np.arange(trees.parent.shape[1]) < observed["size"][:, np.newaxis]
        places = (used[:, np.newaxis].astype(np.int64) @ sampler.graph.locate(trees.vertex))[:, 0]
        watched |= {f"location#{i}": place for i, place in enumerate(places.T)}
        watched["which edges they hold"] = _edge_fingerprint(trees)
    if isinstance(sampler.graph, SparseGraph):
        watched["which component they are in"] = sampler.graph.components[trees.vertex[:, 0]]
    return watched


def _edge_fingerprint(trees: TreeRows) -> np.ndarray:
    """A sum of arbitrary weights over edges. It tells frozen chains apart when shapes cannot."""
    child = trees.vertex[:, 1:]
    parent = np.take_along_axis(trees.vertex, trees.parent[:, 1:], axis=1)
    ends = hashed(np.minimum(child, parent), np.maximum(child, parent))
    return np.sum(hashed(ends, trees.copy[:, 1:]) >> 40, axis=1, where=trees.parent[:, 1:] >= 0)
