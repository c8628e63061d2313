"""The pilot run: a fixed set of chains, on streams of their own, that measures the burn-in.

Since the delivered replicas play no part in it, there is no stopping bias, and shards agree.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import Backend, CpuBackend
from gpusubtree.estimators.diagnostics import R_HAT_LIMIT, autocorrelation_time, draws_needed, r_hat
from gpusubtree.progress import bar
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.run.watching import SHAPE, watch
from gpusubtree.samplers.sampler import Sampler

CHAINS_FROM_GIVEN_START = 8
RECORDS = 64
"""In a round, if its warm-up were recorded too."""

_FAIR_TRIAL = 1 / 16  # of the full budget
_NEAR = 0.75  # standard deviations of one tree: three standard errors, with so few chains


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


def run_pilot(
    sampler: Sampler, seed: int, budget: int, threads: int | None, longest: float = math.inf
) -> Pilot:
    """Lengthen the run until R-hat passes after its warm-up, or the budget of steps is reached.

    `longest` leaves out the later rounds, without changing the earlier ones.
    """
    rounds = [times for times in _rounds(sampler, budget) if times[-1] <= longest]
    pilot = Pilot(0, math.inf, "")
    if budget < RECORDS or not rounds:
        return pilot
    backend = CpuBackend(threads)  # so few chains would leave a GPU idle
    batches = _batches(sampler, backend, seed)
    records: dict[int, dict[str, np.ndarray]] = {}
    with bar("Pilot run, up to its budget", budget) as shown:
        report = Forecast(shown, budget, partial(_notice, sampler))
        for times in rounds:
            report.total = min(budget, max(times[-1], pilot.needed if pilot.steps else 0))
            for time in (time for time in times if time not in records):
                for batch in batches:
                    batch.run_to(time, report if batch is batches[0] else lambda _: None)
                with report.paused():  # a longer round has no more records
                    records[time] = watch(sampler, _trees_of(batches))
            traces = {x: np.array([records[t][x] for t in times]).T for x in records[times[0]]}
            with report.paused():
                pilot = _verdict(times, traces, sampler)
            if pilot.passed or _is_stuck(pilot, sampler, budget):
                break
    return pilot


def scouts_of(sampler: Sampler, backend: Backend, seed: int) -> Batch | None:
    if not (starts := sampler.pilot.scouts()):
        return None
    scouts = Batch(sampler, backend, stream_key(seed, Purpose.PILOT_SCOUTS), len(starts), starts[0])
    for row, start in enumerate(starts):
        scouts.restart(row, start)
    return scouts


def _is_stuck(pilot: Pilot, sampler: Sampler, budget: int) -> bool:
    """So badly that its fallback need not wait for the whole budget."""
    is_tried = pilot.steps * sampler.patience >= _FAIR_TRIAL * budget
    return bool(sampler.fallback) and is_tried and pilot.is_scattered and pilot.needed > 2 * budget


def _rounds(sampler: Sampler, budget: int) -> Iterator[list[int]]:
    """The times of each one's records. Where rounds overlap, they share them."""
    plan = sampler.pilot
    shortest = max(RECORDS, sampler.shortest_round)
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
    batches = [Batch(sampler, backend, stream_key(seed, use), *own) for use, own in starts.items()]
    return [*batches, scouts] if (scouts := scouts_of(sampler, backend, seed)) else batches


def _trees_of(batches: list[Batch]) -> TreeRows:
    return TreeRows(*map(np.concatenate, zip(*map(Batch.fetch, batches), strict=True)))


def _verdict(times: list[int], whole: dict[str, np.ndarray], sampler: Sampler) -> Pilot:
    plan, length = sampler.pilot, times[-1]
    records = len(times) if plan.watches_start else RECORDS
    judged = records - records * plan.warm_up // RECORDS
    traces = {name: trace[:, -judged:] for name, trace in whole.items()}
    r_hats = {name: r_hat(trace) for name, trace in traces.items()}
    worst = max(r_hats, key=r_hats.__getitem__)
    scattered = any(r > R_HAT_LIMIT for name, r in r_hats.items() if name not in SHAPE)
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
    for early in (records * thirty_seconds // 32 for thirty_seconds in (2, 3, 4, 5, 6, 7, 8)):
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
