"""The pilot run: a fixed set of chains, on streams of their own, that measures the burn-in.

Since the delivered replicas play no part in it, there is no stopping bias, and shards agree.
"""

import math
from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.columns import Columns
from gpusubtree.progress import bar
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.run.convergence.evidence import Mixing, more_steps
from gpusubtree.run.convergence.far_regions import (
    RECORDS_PER_SAMPLE,
    SAMPLES,
    Sample,
    is_probed,
    missed_region,
)
from gpusubtree.run.convergence.judge import Claim, Doubt
from gpusubtree.run.convergence.watching import watch
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Piloted

CHAINS_FROM_GIVEN_START = 8
RECORDS = 64
"""The number of records in a round, if its warm-up were recorded too."""

_FAIR_TRIAL = 1 / 16  # of the full budget
_NEAR = 0.75  # standard deviations of one tree: three standard errors, with so few chains


class Pilot(NamedTuple):
    """What a pilot run found in its last round, as evidence for the judge."""

    steps: int = 0
    mixing: Mixing | None = None
    """How well the chains agreed. It is None if the budget allowed no round."""
    forgets_start: int = 0
    """The burn-in after which replicas forget their start, if the schedule watches that."""
    share_needed: float = 1
    """The share of a round that a replica's burn-in must match."""
    missed: Doubt | None = None
    """The doubt that a far region casts on chains that agree."""

    @property
    def passed(self) -> bool:
        return bool(self.mixing and self.mixing.agrees) and self.forgets_start <= self.steps

    def doubt(self, claim: Claim) -> Doubt | None:
        if self.mixing is None:
            return Doubt("that is too few for a pilot run to check", more_steps(claim, math.inf))
        needed = max(self.mixing.steps_needed * self.share_needed, self.forgets_start)
        if self.mixing.agrees and self.forgets_start > min(self.steps, claim.steps):
            symptom = f"pilot chains need {self.forgets_start:,} to forget their start"
            return Doubt(symptom, more_steps(claim, needed))
        return self.mixing._replace(steps_needed=needed).doubt(claim) or self.missed

    def support(self, claim: Claim) -> str:
        return self.mixing.support(claim) if self.mixing else ""


def run_pilot(
    sampler: Sampler, schedule: Piloted, seed: int, budget: int, threads: int | None, longest: int
) -> Pilot:
    """Lengthen the run until R-hat passes after its warm-up, or the budget of steps is reached.

    `longest` leaves out the later rounds, without changing the earlier ones.
    """
    rounds = [times for times in _rounds(schedule, sampler.width, budget) if times[-1] <= longest]
    pilot = Pilot()
    if budget < RECORDS or not rounds:
        return pilot
    backend = CpuBackend(threads)  # so few chains would leave a GPU idle
    batches = _batches(sampler, schedule, backend, seed)
    records: dict[int, dict[str, np.ndarray]] = {}
    latest: deque[np.ndarray] = deque(maxlen=SAMPLES)
    with bar("Pilot run, up to its budget", budget) as shown:
        report = Forecast(shown, budget, partial(_notice, sampler, schedule))
        for times in rounds:
            report.total = min(
                budget, max(times[-1], pilot.mixing.steps_needed if pilot.mixing else 0)
            )
            for time in (time for time in times if time not in records):
                for batch in batches:
                    batch.run_to(time, report if batch is batches[0] else lambda _: None)
                with report.paused():  # a longer round has no more records
                    records[time] = watch(sampler, trees := _trees_of(batches))
                if is_probed(sampler) and len(records) % RECORDS_PER_SAMPLE == 0:
                    latest.append(trees.vertex)
            traces = {x: np.array([records[t][x] for t in times]).T for x in records[times[0]]}
            with report.paused():
                pilot = _findings(times, traces, sampler, schedule)
            if pilot.passed or _is_stuck(pilot, schedule, budget):
                break
    if pilot.passed and is_probed(sampler):
        sample = Sample(np.stack(latest, axis=1), traces["perimeter"][:, len(times) // 2 :])
        return pilot._replace(missed=missed_region(sampler, sample, pilot.steps, seed, threads))
    return pilot


def _is_stuck(pilot: Pilot, schedule: Piloted, budget: int) -> bool:
    """Whether the chains are so badly stuck that a fallback need not wait for the whole budget."""
    if not (schedule.fallback and pilot.mixing):
        return False
    is_tried = pilot.steps * schedule.fallback.patience >= _FAIR_TRIAL * budget
    return is_tried and pilot.mixing.is_scattered and pilot.mixing.steps_needed > 2 * budget


def _rounds(schedule: Piloted, n: int, budget: int) -> Iterator[list[int]]:
    """The times of each round's records. Where rounds overlap, they share them."""
    shortest = max(RECORDS, schedule.shortest_round(n))
    lengths = (budget >> halvings for halvings in reversed(range(1, budget.bit_length())))
    first = 1 if schedule.watches_start else schedule.warm_up + 1
    for length in [*(length for length in lengths if length >= shortest), budget]:
        yield [length * record // RECORDS for record in range(first, RECORDS + 1)]
        if schedule.watches_start and length < budget:  # half as long again, to overshoot less
            yield [length * record // RECORDS for record in range(1, 3 * RECORDS // 2 + 1)]


def _batches(sampler: Sampler, schedule: Piloted, backend: CpuBackend, seed: int) -> list[Batch]:
    starts = {Purpose.PILOT: (schedule.chains, schedule.random_start)}
    if sampler.program.start is not schedule.random_start:
        starts[Purpose.PILOT_FROM_GIVEN_START] = CHAINS_FROM_GIVEN_START, sampler.program.start
    return [Batch(sampler, backend, stream_key(seed, use), *own) for use, own in starts.items()]


def _trees_of(batches: list[Batch]) -> TreeRows:
    return TreeRows(*map(np.concatenate, zip(*map(Batch.fetch, batches), strict=True)))


def _findings(times: list[int], whole: Columns, sampler: Sampler, schedule: Piloted) -> Pilot:
    length, records = times[-1], len(times) if schedule.watches_start else RECORDS
    judged = records - records * schedule.warm_up // RECORDS
    series = {name: trace[:, -judged:] for name, trace in whole.items()}
    mixing = Mixing.of(
        series, "pilot chains", length * schedule.warm_up // RECORDS, length / records
    )
    if not schedule.watches_start:
        return Pilot(length, mixing)
    own = slice(0, schedule.chains)
    if sampler.program.start is not schedule.random_start:
        own = slice(own.stop, own.stop + CHAINS_FROM_GIVEN_START)
    forgets = _records_to_forget_start(whole, own) * times[0]
    return Pilot(length, mixing, forgets, schedule.warm_up / RECORDS)


def _records_to_forget_start(traces: Columns, own: slice) -> int:
    """The records until the start is forgotten: four times as many as the `own` chains, which start
    as replicas do, take to come near equilibrium.

    R-hat misses a few chains that linger where they began, as on a long path that holds few trees.
    A bias decays exponentially, so four times as long raises it to the fourth power. If they have
    not come near within the warm-up, this is a guess past the round's end.
    """
    records = traces["size"].shape[1]
    for early in (records * thirty_seconds // 32 for thirty_seconds in (2, 3, 4, 5, 6, 7, 8)):
        pairs = ((x[own, early // 2 : early], x[:, records // 2 :]) for x in traces.values())
        if all(abs(start.mean() - late.mean()) <= _NEAR * late.std() for start, late in pairs):
            return 4 * early
    return 2 * records


def _notice(sampler: Sampler, schedule: Piloted, left: float, whole: float) -> str:
    each = duration(whole / schedule.chains)
    return (
        f"This is slow: the pilot run of {sampler.kernel} may need {duration(left)} more, and "
        f"may not settle. Each replica then takes up to {each}. To be quicker, try "
        f"{sampler.advice}."
    )
