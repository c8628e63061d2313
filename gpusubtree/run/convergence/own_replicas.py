"""Judging a burn-in that the user gave by the run's own first replicas, in place of a pilot run.

They are watched as they burn in. The verdict changes no tree, so there is no stopping bias.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from gpusubtree.columns import Columns, joined
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.run.convergence.evidence import Mixing, Objection
from gpusubtree.run.convergence.far_regions import (
    RECORDS_PER_SAMPLE,
    SAMPLES,
    Sample,
    is_probed,
    missed_region,
)
from gpusubtree.run.convergence.judge import Claim, Doubt, judge
from gpusubtree.run.convergence.watching import watch
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Piloted
from gpusubtree.trees import Diagnostics, Run

MOST_WATCHED, FEWEST_WATCHED = 32, 4

_PARTS, _UNJUDGED = 128, 32  # of the burn-in
_LIMIT_FOR_FEWER = 1.1  # whose R-hat is noisy
_MARK, _VERTICES = "watched ", "vertices"


def record_times(steps: int) -> list[int]:
    return [steps * part // _PARTS for part in range(_UNJUDGED + 1, _PARTS + 1)]


def record_of(sampler: Sampler, trees: TreeRows, number: int) -> Columns:
    """What is kept of the watched replicas at one of the `record_times`."""
    samples_left, skipped = divmod(_PARTS - _UNJUDGED - 1 - number, RECORDS_PER_SAMPLE)
    is_sampled = is_probed(sampler) and samples_left < SAMPLES and not skipped
    return watch(sampler, trees) | ({_VERTICES: trees.vertex} if is_sampled else {})


def as_traces(records: list[Columns]) -> Columns:
    """The records as columns that travel with a batch's, with a row for each watched replica."""
    return {
        _MARK + name: np.column_stack([record[name] for record in records if name in record])
        for name in records[-1]
    }


def before_sampling(claim: Claim, schedule: Piloted) -> Diagnostics:
    """The verdict until the replicas have been watched. It is final if the burn-in is too short."""
    doubt = Doubt("the first replicas have yet to finish them", "Finish the run", refutes=False)
    if claim.steps < (least := max(_PARTS, schedule.shortest_round(claim.sampler.width))):
        doubt = Doubt(
            "those are too few to check", f"Raise steps to {least:,} or more, or leave it unset"
        )
    return judge(claim, "replicas", Objection(doubt))


class Verdict:
    """A run's diagnostics. If they are unchecked, they settle as its batches pass `sifted`."""

    def __init__(
        self,
        sampler: Sampler,
        run: Run,
        diagnostics: Diagnostics,
        threads: int | None,
        done: int = 0,
    ) -> None:
        self._seed, self._threads = run.seed, threads
        self.diagnostics, self._claim = diagnostics, Claim(sampler, run.steps, is_given=True)
        count = min(MOST_WATCHED, run.replicas - done) * (diagnostics.method == "unchecked")
        self.watched = range(run.first_replica + done, run.first_replica + done + count)

    def sifted(
        self, batches: Iterable[Columns], on_settling: Callable[[Diagnostics], None]
    ) -> Iterator[Columns]:
        """The batches without their traces."""
        parts: list[Columns] = []

        def settle() -> None:
            self.diagnostics = _judged(self._claim, joined(parts), self._seed, self._threads)
            parts.clear()
            on_settling(self.diagnostics)

        for columns in batches:
            if names := [name for name in columns if name.startswith(_MARK)]:
                parts.append({name.removeprefix(_MARK): columns.pop(name) for name in names})
                if sum(len(part["size"]) for part in parts) >= len(self.watched):
                    settle()
            yield columns
        if parts:  # a checkpoint may have been watching fewer
            settle()

    def settled(self, batches: Iterator[Columns]) -> Iterator[Columns]:
        """The same sifted batches, of which it takes now as many as the verdict needs."""
        early, pending = [], self.diagnostics
        while self.watched and self.diagnostics is pending:
            early.append(next(batches))
        return itertools.chain(early, batches)


def _judged(claim: Claim, traces: Columns, seed: int, threads: int | None) -> Diagnostics:
    (chains, records), vertices = traces["size"].shape, traces.pop(_VERTICES, None)
    mixing = Mixing.of(traces, f"{chains} replicas", claim.steps // 4, claim.steps / records)
    if chains < FEWEST_WATCHED:
        mixing = mixing._replace(watched="the replicas' records", limit=_LIMIT_FOR_FEWER)
    doubt = _gap_in_evidence(claim.sampler, traces)
    if mixing.agrees and doubt is None and vertices is not None:
        sample = Sample(vertices.reshape(chains, -1, claim.sampler.width), traces["perimeter"])
        doubt = missed_region(claim.sampler, sample, claim.steps, seed, threads)
    return judge(claim, "replicas", mixing, Objection(doubt), r_hat=mixing.finite_r_hat)


def _gap_in_evidence(sampler: Sampler, traces: Columns) -> Doubt | None:
    """Why the replicas' agreement would prove nothing, if it would not."""
    if len(traces["size"]) < FEWEST_WATCHED:
        symptom = f"it takes {FEWEST_WATCHED} replicas to tell"
        return Doubt(symptom, "Ask for more, or leave steps unset", refutes=False)
    schedule, program = sampler.schedule, sampler.program
    share_a_start = not isinstance(schedule, Piloted) or program.start is not schedule.random_start
    is_frozen = not any(map(np.ptp, traces.values()))
    if share_a_start and (is_frozen or not program.translated):
        symptom = "replicas that share a start may be trapped together"
        return Doubt(symptom, "Give none, or leave steps unset", refutes=False)
    return None
