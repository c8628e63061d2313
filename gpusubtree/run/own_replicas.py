"""Judging a burn-in that the user gave by the run's own first replicas, in place of a pilot run.

They are watched as they burn in. The verdict changes no tree, so there is no stopping bias.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from gpusubtree.columns import Columns, joined
from gpusubtree.estimators.diagnostics import R_HAT_LIMIT, autocorrelation_time, draws_needed, r_hat
from gpusubtree.estimators.rounding import roughly
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.trees import Diagnostics, Run

MOST_WATCHED, FEWEST_WATCHED = 32, 4

_PARTS, _UNJUDGED = 128, 32  # of the burn-in
_LIMIT_FOR_FEWER = 1.1  # whose R-hat is noisy
_MARK = "watched "


def record_times(steps: int) -> list[int]:
    return [steps * part // _PARTS for part in range(_UNJUDGED + 1, _PARTS + 1)]


def as_traces(records: list[Columns]) -> Columns:
    """To travel among a batch's columns, with a row for each replica that was watched."""
    return {_MARK + name: np.column_stack([x[name] for x in records]) for name in records[0]}


def before_sampling(sampler: Sampler, steps: int) -> Diagnostics:
    burn_in = sampler.in_words(steps)
    if steps < (least := max(_PARTS, sampler.shortest_round)):
        return Diagnostics(
            False,
            "replicas",
            f"Not converged: {burn_in} are too few to check, so the trees may be biased. "
            f"Raise steps to {least:,} or more, or leave it unset.",
        )
    message = f"Unchecked: the first replicas have yet to finish their {burn_in}."
    return Diagnostics(False, "unchecked", message)


class Verdict:
    """A run's diagnostics. If they are unchecked, they settle as its batches pass `sifted`."""

    def __init__(self, sampler: Sampler, run: Run, diagnostics: Diagnostics, done: int = 0) -> None:
        self.diagnostics, self._sampler, self._steps = diagnostics, sampler, run.steps
        count = min(MOST_WATCHED, run.replicas - done) * (diagnostics.method == "unchecked")
        self.watched = range(run.first_replica + done, run.first_replica + done + count)

    def sifted(
        self, batches: Iterable[Columns], on_settling: Callable[[Diagnostics], None]
    ) -> Iterator[Columns]:
        """The batches without their traces."""
        parts: list[Columns] = []

        def settle() -> None:
            self.diagnostics = _judged(self._sampler, self._steps, joined(parts))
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


def _judged(sampler: Sampler, steps: int, traces: Columns) -> Diagnostics:
    burn_in, (chains, records) = sampler.in_words(steps), traces["size"].shape
    r_hats = {name: r_hat(trace) for name, trace in traces.items()}
    name = max(r_hats, key=r_hats.__getitem__)
    worst = r_hats[name] if math.isfinite(r_hats[name]) else None
    if r_hats[name] > (R_HAT_LIMIT if chains >= FEWEST_WATCHED else _LIMIT_FOR_FEWER):
        needed = draws_needed(max(map(autocorrelation_time, traces.values())), chains) / records
        goal = f"well above {steps:,}"
        if math.isfinite(needed):
            goal = f"to about {roughly(steps * max(2, needed))} or more"
        message = (
            f"Not converged after {burn_in}: the replicas have not settled in "
            f"{name.partition('#')[0]} (R-hat {r_hats[name]:.2f} > {R_HAT_LIMIT}), so the trees "
            f"may be biased. Raise steps {goal}, or leave it unset; or try {sampler.advice}."
        )
        return Diagnostics(False, "replicas", message, worst)
    if gap := _gap_in_evidence(sampler, traces):
        message = f"Unchecked: {burn_in} may not be enough. {gap}, or leave steps unset."
        return Diagnostics(False, "unchecked", message, worst)
    evidence = f"{chains} replicas settled within {steps // 4:,} (R-hat {worst:.3f})"
    return Diagnostics(True, "replicas", f"Burn-in: {burn_in}; {evidence}.", worst)


def _gap_in_evidence(sampler: Sampler, traces: Columns) -> str:
    """Why the replicas' agreement would prove nothing, and the cure."""
    if len(traces["size"]) < FEWEST_WATCHED:
        return f"It takes {FEWEST_WATCHED} replicas to tell: ask for more"
    is_frozen = not any(map(np.ptp, traces.values()))
    if sampler.start is not sampler.dispersed_start and (is_frozen or not sampler.translated):
        return "Replicas that share a start may be trapped together: give none"
    return ""
